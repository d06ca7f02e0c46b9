// Making the store of a set, an interner or a map from any source, and adding to one.
import { type Bulk, type Handle, native, type TableHandle } from "../../binding";
import { pairArgument } from "../../checks/arguments";
import { allocateBuffer } from "../../checks/js-heap";
import { optionsArgument } from "../../checks/options";
import { type Codecs, codecsOf, type KeyOptions, keyOptionNames } from "../../codecs/options";
import { jsValues } from "../../codecs/values/js";
import { type AbortOptions, signalArgument } from "../../io/abort";
import { inBackground } from "../../io/background";
import { consume } from "../../io/consume";
import { Collection, storeOf } from "../../store/collection";
import { type Kind, kinds } from "../../store/kinds";
import { itemsOf, type Source, sourceOf, withoutNulls, withSnapshotOf } from "../../store/source";
import { Store } from "../../store/store";
import { admitValues } from "../../store/to-array";
import { vecOf } from "../vec/build";

export function emptyTable(kind: Kind, codecs: Codecs): Store {
  return new Store(native.tableCreate(codecs.values.storage.tableType), kind, codecs);
}

export function clear(table: Store): void {
  table.replace(() => native.tableCreate(table.values.storage.tableType));
}

/** A function that adds an item of a source: a key, or to a map a pair. */
export function adderTo(table: Store, { name, items }: Source, repairs: boolean): (item: unknown) => void {
  const { values, column } = table;
  if (table.kind.form !== "map") {
    const place = `each of ${name}`;
    return (key) => void native.tableAdd(table.postToWrite(table.postable(key, place, repairs)));
  }
  // Any other source's values are the caller's own.
  const admit = values === jsValues && items instanceof Collection ? admitValues(storeOf(items)) : undefined;
  return (entry) => {
    const { 0: key, 1: value } = pairArgument(entry as [unknown, unknown], "each entry");
    const stored = values.encode(value, "each value", repairs);
    admit?.(stored);
    column.set(table.postToWrite(table.postable(key, "each key", repairs)), stored);
  };
}

/** Adds the keys of `source` to a table without values. If JS has to walk it and that throws, those before stay. */
export function addKeys(table: Store, source: Source): void {
  if (source.store === undefined) addItems(table, source, table.repairs);
  else native.tableAddAll(table.writable(), withoutNulls(source.store, source.name), new Uint32Array(0));
}

/** The same while the event loop goes on, for a table that nothing else uses yet. */
export async function addKeysAsync(table: Store, source: Source, signal?: AbortSignal): Promise<void> {
  const { store, items, name } = source;
  if (store === undefined) return consume(items, name, signal, adderTo(table, source, table.repairs));
  const keys = withoutNulls(store, name);
  const all = await inBackground((stop) => native.tableWithAll(table.readable(), keys, stop), signal);
  table.replace(() => all);
}

function addItems(table: Store, source: Source, repairs: boolean): void {
  const add = adderTo(table, source, repairs);
  for (const item of itemsOf(source)) add(item);
}

/** The addon's job that makes a table of `kind` from `store`. Undefined if a copy, in O(1), is one already. */
function conversionOf(store: Store, kind: Kind): Bulk<Handle, TableHandle> | undefined {
  if (kind.form !== "map") return native.tableOfKeys;
  return store.kind === kinds.frozenMap ? native.frozenThawed : undefined;
}

/** A new table of the distinct keys of `source`. In a map, a key's last value wins. */
export function tableOf(source: Source, kind: Kind, codecs: Codecs): Store {
  const { store, name } = source;
  if (store === undefined)
    return emptyTable(kind, codecs).filled((table) => addItems(table, source, codecs.repairs));
  const convert = conversionOf(store, kind);
  return convert ? new Store(convert(withoutNulls(store, name)), kind, codecs) : store.copy();
}

/** The same, while the event loop goes on. */
export function tableOfAsync(
  source: Source,
  kind: Kind,
  codecs: Codecs,
  signal: AbortSignal | undefined,
): Promise<Store> {
  return withSnapshotOf(source, async (snapshot) => {
    const { store, items, name } = snapshot;
    if (store === undefined) {
      return emptyTable(kind, codecs).filledAsync((table) =>
        consume(items, name, signal, adderTo(table, snapshot, codecs.repairs)),
      );
    }
    const convert = conversionOf(store, kind);
    if (convert === undefined) return store.copy();
    return new Store(
      await inBackground((stop) => convert(withoutNulls(store, name), stop), signal),
      kind,
      codecs,
    );
  });
}

/** The store of a set or an interner, from the arguments of its `from`. */
export function keySetOf(kind: Kind, keys: unknown, name: string, options: KeyOptions | undefined): Store {
  const codecs = codecsOf(optionsArgument(options, keyOptionNames));
  return tableOf(sourceOf(keys, name, "keys", codecs), kind, codecs);
}

/** The same from those of its `fromAsync`. */
export function keySetOfAsync(
  kind: Kind,
  keys: unknown,
  name: string,
  options: (KeyOptions & AbortOptions) | undefined,
): Promise<Store> {
  const checked = optionsArgument(options, [...keyOptionNames, "signal"]);
  const [codecs, signal] = [codecsOf(checked), signalArgument(checked.signal)];
  return tableOfAsync(sourceOf(keys, name, "keys", codecs), kind, codecs, signal);
}

/** Adds all of `keys` to a set or, if that throws, none. */
export function addAll(set: Store, keys: unknown): void {
  set.writable();
  const source = sourceOf(keys, "keys", "keys", set);
  if (source.store !== undefined) addKeys(set, source);
  else tableOf(source, kinds.set, set).usedUp((store) => addKeys(set, { ...source, store }));
}

/** The same for an interner. Gives the id of each. */
export function internAll(interner: Store, texts: unknown): Uint32Array<ArrayBuffer> {
  return vecOf(sourceOf(texts, "texts", "keys", interner), kinds.vec, interner).usedUp((vec) => {
    const ids = new Uint32Array(allocateBuffer(4 * native.vecLength(vec.readable()), false));
    native.tableAddAll(interner.writable(), vec.readable(), ids);
    return ids;
  });
}

/** Calls `use` with a table or a frozen file of the keys of `source`, which lasts only that long. */
export function withSetOf<Result>(source: Source, codecs: Codecs, use: (set: Handle) => Result): Result {
  if (source.store !== undefined && source.store.kind.form !== "list") return use(source.store.readable());
  return tableOf(source, kinds.set, codecs).usedUp((table) => use(table.readable()));
}
