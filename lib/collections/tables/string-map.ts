import { native, type TableHandle } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import {
  choiceArgument,
  clampedArgument,
  flagArgument,
  functionArgument,
  iterableArgument,
  numberArgument,
  pairArgument,
} from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { admitArray } from "../../checks/js-heap";
import { optionsArgument } from "../../checks/options";
import { type BytesLike, type LossyOptions, repairedText, type TextLike } from "../../text/value";
import { Adoption } from "../adoption";
import { Collection } from "../collection";
import { listedOrDigested } from "../content";
import { type AbortOptions, signalArgument } from "../io/abort";
import { inBackground } from "../io/background";
import { type AsyncSource, consume } from "../io/consume";
import type { FilePath } from "../io/read-file";
import { type Kind, kinds } from "../kinds";
import type { ReadLinesOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import type { LineSource } from "../lines/sources";
import {
  cloned,
  comparable,
  filled,
  filledAsync,
  kindOf,
  NativeCollection,
  readable,
  replaceStorage,
  textFor,
  toRead,
  toWrite,
} from "../native-collection";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import { toArray } from "../to-array";
import { inKeyOrder } from "./sorted-keys";
import { emptyTable, valueTypes } from "./storage";
import { Table } from "./table";
import { ValuePages } from "./value-pages";
import { walk } from "./walk";

/** Options for making a `StringMap`. */
export interface StringMapOptions extends LossyOptions {
  /** Keeps the values outside the JS heap too, so that the map can be shared and saved. */
  values?: "number" | "string";
}

const changes = new Uint32Array(2 + 2 * native.maxMoves);

/** Pairs of a key and a value. */
type Entries<V> = Iterable<readonly [TextLike, V]>;
/** The same, or pairs that arrive over time. */
type AsyncEntries<V> = AsyncSource<readonly [TextLike, V]>;

/**
 * A `Map<string, V>` whose keys are outside the JS heap, without the cap of 2^24 entries. It keeps the
 * order of insertion, and its iterators see edits as a `Map`'s do.
 *
 * @example
 * const hits = StringMap.from([], { values: "number" });
 * hits.increment("/index.html");
 */
export class StringMap<V = unknown> extends Table {
  /** Undefined when the values are off the heap. */
  #values: ValuePages<V> | undefined;

  // TypeScript infers V only from an argument, so these two read it off members that every string has.
  /** An empty `StringMap<number>`. */
  constructor(options: LossyOptions & { values: "number" } & { values: { readonly length: V } });
  /** An empty `StringMap<string>`. */
  constructor(options: LossyOptions & { values: "string" } & { values: { toString(): V } });
  /** An empty map. */
  constructor(options?: StringMapOptions);
  /** The same as `from`. */
  constructor(entries: Entries<V> | null | undefined, options?: StringMapOptions);
  /** @internal */
  constructor(storage: Adoption);
  constructor(source?: Entries<V> | StringMapOptions | Adoption | null, options?: StringMapOptions) {
    const isOptions = options === undefined && areOptions(source);
    const checked = optionsArgument(isOptions ? source : options, ["values", "lossy"]);
    const [kind, lossy] = [kindArgument(checked.values), flagArgument(checked.lossy, "options.lossy")];
    super(source instanceof Adoption ? source : new Adoption(emptyTableFor(kind), kind));
    this.#values = kindOf(this) === undefined ? new ValuePages() : undefined;
    if (source === undefined || source === null || source instanceof Adoption || isOptions) return;
    filled(this, () => {
      for (const entry of iterableArgument(source as Entries<V>, "entries, unless it is { values, lossy },"))
        setEntry(this, entry, lossy);
    });
  }

  /** A map whose values are numbers, outside the JS heap. */
  static from(entries: Entries<number>, options: LossyOptions & { values: "number" }): StringMap<number>;
  /** A map whose values are strings, outside the JS heap. */
  static from(entries: Entries<TextLike>, options: LossyOptions & { values: "string" }): StringMap<string>;
  /** A map of any JS values. */
  static from<V>(entries: Entries<V>, options?: StringMapOptions): StringMap<V>;
  static from<V>(entries: Entries<V>, options?: StringMapOptions): StringMap<V> {
    return new StringMap(iterableArgument(entries, "entries"), options);
  }

  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static fromAsync(
    entries: AsyncEntries<number>,
    options: LossyOptions & AbortOptions & { values: "number" },
  ): Promise<StringMap<number>>;
  /** A map whose values are strings, outside the JS heap. */
  static fromAsync(
    entries: AsyncEntries<TextLike>,
    options: LossyOptions & AbortOptions & { values: "string" },
  ): Promise<StringMap<string>>;
  /** A map of any JS values. */
  static fromAsync<V>(
    entries: AsyncEntries<V>,
    options?: StringMapOptions & AbortOptions,
  ): Promise<StringMap<V>>;
  static async fromAsync<V>(
    entries: AsyncEntries<V>,
    options?: StringMapOptions & AbortOptions,
  ): Promise<StringMap<V>> {
    const checked = optionsArgument(options, ["values", "lossy", "signal"]);
    const [kind, lossy, signal] = [
      kindArgument(checked.values),
      flagArgument(checked.lossy, "options.lossy"),
      signalArgument(checked.signal),
    ];
    if (entries instanceof StringMap && kindOf(entries) === kind) return entries.clone();
    if (isFrozenAs(entries, kind)) {
      return new StringMap(
        new Adoption(
          await inBackground((stop) => native.frozenThawed(readable(entries), stop), signal),
          kind,
        ),
      );
    }
    // As from any collection, the entries are those that it has now.
    const snapshot = entries instanceof StringMap ? entries.clone() : undefined;
    return filledAsync(new StringMap<V>(new Adoption(emptyTableFor(kind), kind)), (map) =>
      consume(snapshot ?? entries, "entries", signal, (entry) =>
        setEntry(map, entry as [TextLike, V], lossy),
      ),
    ).finally(() => snapshot?.dispose());
  }

  /** How often each line occurs in a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async countLines(source: LineSource, options?: ReadLinesOptions): Promise<StringMap<number>> {
    return new StringMap(await linesOfSource(source, kinds.numberMap, options));
  }

  /**
   * Reads the map that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<V extends number | string = number | string>(handle: string): StringMap<V> {
    return new StringMap(attached(handle, "StringMap"));
  }

  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<V extends number | string = number | string>(bytes: BytesLike): StringMap<V> {
    return new StringMap(deserialized(bytes, "StringMap"));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static async load<V extends number | string = number | string>(
    path: FilePath,
    options?: AbortOptions,
  ): Promise<StringMap<V>> {
    return new StringMap(await loaded(path, "StringMap", options));
  }

  /** The value for `key`, or undefined. */
  get(key: TextLike): V | undefined {
    const sought = textFor(this, key, "key");
    if (this.#values === undefined) return native.tableGet(toRead(this, sought)) as V | undefined;
    const position = native.tableFind(toRead(this, sought));
    return position === undefined ? undefined : this.#values.get(position);
  }

  /** Sets the value for `key`. A key that is there keeps its place in the order. */
  set(key: TextLike, value: V): this;
  /** A map of strings takes any strcell string as a value too. */
  set(this: StringMap<string>, key: TextLike, value: TextLike): this;
  set(key: TextLike, value: unknown): this {
    const text = textFor(this, key, "key");
    if (this.#values !== undefined) {
      this.#values.set(native.tableAdd(toWrite(this, text)), value as V);
    } else if (kindOf(this) === kinds.numberMap) {
      native.tableSetNumber(toWrite(this, text), numberArgument(value, "value"));
    } else {
      const string = textFor(this, value, "value");
      native.tableSetString(toWrite(this, text), string);
    }
    return this;
  }

  /** In a map made with `{ values: "number" }`, adds to the value for `key`, which starts at 0. Returns the sum. */
  increment(this: StringMap<number>, key: TextLike, by = 1): number {
    requireNumbers(this, "increment");
    return native.tableIncrement(toWrite(this, textFor(this, key, "key")), numberArgument(by, "by"));
  }

  /** In a map of numbers, the `k` entries with the highest: highest first, ties in order of insertion, and NaN last. */
  top(this: StringMap<number>, k: number): [string, number][] {
    requireNumbers(this, "top");
    const table = readable<TableHandle>(this);
    const count = clampedArgument(k, "k", this.size);
    admitArray(count, 128, count < 1000 ? 0 : Math.round((native.totalSize(table) * count) / this.size));
    return Array.from(native.tableTop(table, count), (position) => [
      native.tableKeyAt(table, position) as string,
      this.#valueAt(position),
    ]);
  }

  /** Removes `key` and its value. Returns whether it was there. */
  delete(key: TextLike): boolean {
    const sought = textFor(this, key, "key");
    if (this.#values === undefined) return native.tableErase(toWrite(this, sought));
    const count = native.tableEraseNoting(toWrite(this, sought), changes);
    if (count !== 0) this.#values.followErase(changes, count);
    return count !== 0;
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    replaceStorage(this, () => emptyTableFor(kindOf(this)));
    this.#values &&= new ValuePages();
    return this;
  }

  /** A copy. The two share their storage, and an edit copies only the pages that it touches. */
  clone(): StringMap<V> {
    const copy = new StringMap<V>(cloned(this));
    copy.#values = this.#values?.clone();
    return copy;
  }

  /** Frees its memory, and lets go of its values. Any later use is `ERR_DISPOSED`. */
  override dispose(): void {
    this.#values &&= new ValuePages();
    super.dispose();
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: string, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in order of insertion. */
  [Symbol.iterator](): LazyIterator<[string, V]> {
    return walk(this, (key, position) => [key, this.#valueAt(position)]);
  }

  /** Its entries. */
  entries(): LazyIterator<[string, V]> {
    return this[Symbol.iterator]();
  }

  /** Its keys. */
  keys(): LazyIterator<string> {
    return walk(this, (key) => key);
  }

  /** Its values. */
  values(): LazyIterator<V> {
    return walk(this, (_, position) => this.#valueAt(position));
  }

  /** Its entries as an array of pairs. */
  toJSON(): [string, V][] {
    return toArray(this, true);
  }

  /** @internal */
  override [comparable](): unknown {
    const entries = inKeyOrder(this, (key) => [key, this.get(key)]);
    if (this.#values === undefined) return listedOrDigested(entries);
    admitArray(this.size, 128, native.totalSize(readable(this)));
    return [...entries];
  }

  #valueAt(position: number): V {
    return this.#values ? this.#values.get(position) : (native.tableValueAt(readable(this), position) as V);
  }
}

function requireNumbers(map: NativeCollection, method: string): void {
  if (kindOf(map) === kinds.numberMap) return;
  throw codedError("ERR_INVALID_ARG_TYPE", `${method} needs a StringMap made with { values: "number" }`);
}

/** Any other plain object is a mistake for entries, and must not pass for options. */
function areOptions(value: unknown): value is StringMapOptions {
  if (typeof value !== "object" || value === null || Symbol.iterator in value) return false;
  return Object.keys(value).every((name) => name === "values" || name === "lossy");
}

function setEntry<V>(map: StringMap<V>, entry: readonly [TextLike, V], lossy: boolean): void {
  const { 0: key, 1: value } = pairArgument(entry, "each entry");
  const repairsValue = lossy && kindOf(map) === kinds.stringMap;
  map.set(lossy ? repairedText(key) : key, repairsValue ? (repairedText(value) as V) : value);
}

/** Whether it is a `FrozenMap` with the values of that kind. */
function isFrozenAs(entries: unknown, kind: Kind | undefined): entries is NativeCollection {
  if (!(entries instanceof NativeCollection) || entries instanceof Collection || kind === undefined)
    return false;
  return (
    native.frozenValueType(readable(entries)) ===
    (kind === kinds.numberMap ? valueTypes.number : valueTypes.string)
  );
}

function kindArgument(values: unknown): Kind | undefined {
  if (values === undefined) return undefined;
  return choiceArgument(values, "options.values", ["number", "string"]) === "number"
    ? kinds.numberMap
    : kinds.stringMap;
}

function emptyTableFor(kind: Kind | undefined): TableHandle {
  if (kind === undefined) return emptyTable();
  return native.tableCreate(kind === kinds.numberMap ? valueTypes.number : valueTypes.string);
}
