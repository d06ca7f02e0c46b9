import { native } from "../../binding";
import { functionArgument, iterableArgument, pairArgument } from "../../checks/arguments";
import { areFromForEach, refuseExtra } from "../../checks/extra-arguments";
import { admitArray } from "../../checks/js-heap";
import { optionsArgument } from "../../checks/options";
import type {
  ByteKeys,
  Key,
  KeyInput,
  KeyLike,
  KeyOf,
  KeysName,
  KeysNameOf,
  KeysOption,
  Settled,
} from "../../codecs/keys";
import { type Codecs, codecsOf, type KeyOptions, keyOptionNames } from "../../codecs/options";
import {
  type FieldTypeName,
  type ValueInput,
  type ValueLike,
  type ValueOf,
  type ValuesName,
  valuesArgument,
} from "../../codecs/values";
import { jsValues } from "../../codecs/values/js";
import { type AbortOptions, signalArgument } from "../../io/abort";
import type { AsyncSource } from "../../io/consume";
import type { FilePath } from "../../io/read-file";
import type { Field, ValueReadOptions } from "../../lines/options";
import { linesOfSource } from "../../lines/read";
import type { LineSources } from "../../lines/sources";
import { intoCounts, intoMap } from "../../lines/targets";
import { deserialized, loaded } from "../../snapshots/read";
import { attached } from "../../snapshots/sharing";
import { asItIsNow, type Collection, comparable, storeOf } from "../../store/collection";
import { listedOrDigested } from "../../store/content";
import { kinds } from "../../store/kinds";
import { sourceOf } from "../../store/source";
import { Store } from "../../store/store";
import { overheadOf, toJson } from "../../store/to-array";
import type { LazyIterator } from "../../values/cell/iterator";
import type { BytesLike } from "../../values/text/value";
import type { LineOptions } from "../live-collection";
import { areOptions } from "../live-collection";
import { tableOf, tableOfAsync } from "./build";
import { LiveTable } from "./live-table";
import { increment, top } from "./numbers";
import { inKeyOrder } from "./sorted-keys";
import { walk } from "./walk";

/** Options for making a `StringMap`. */
export interface StringMapOptions<Values = ValuesName, Keys = undefined> extends KeyOptions<Keys> {
  /** Keeps the values outside the JS heap too, so that the map can be shared and saved. */
  values?: Values;
}

type AnyOptions = StringMapOptions<ValuesName, KeysName>;

const optionNames = ["values", ...keyOptionNames] as const;

/**
 * A `Map<string, V>` whose keys are outside the JS heap, without the cap of 2^24 entries. It keeps the
 * order of insertion, and its iterators see edits as a `Map`'s do.
 *
 * @example
 * const hits = StringMap.from([], { values: "number" });
 * hits.increment("/index.html");
 */
export class StringMap<V = unknown, K extends Key = string> extends LiveTable<K> {
  // TypeScript infers V only from an argument, so the first two read it off members that every string has.
  /** An empty `StringMap<number>`. */
  constructor(options: StringMapOptions<"number", KeysNameOf<K>> & { values: { readonly length: V } });
  /** An empty `StringMap<string>`. */
  constructor(options: StringMapOptions<"string", KeysNameOf<K>> & { values: { toString(): V } });
  /** An empty map. For other values, or keys of bytes, it needs its type arguments, which `from` does not. */
  constructor(options?: StringMapOptions<ValuesName, KeysNameOf<K>>);
  /** The same as `from`. */
  constructor(
    entries?: Iterable<readonly [NoInfer<KeyLike<K>>, V]> | null,
    options?: StringMapOptions<ValuesName, KeysNameOf<K>>,
  );
  /** @internal */
  constructor(store: Store);
  constructor(first?: unknown, options?: AnyOptions) {
    const [entries, given] =
      options === undefined && areOptions(first) ? [[], first as AnyOptions] : [first ?? [], options];
    // As with a `Map`, a subclass's own `set` is given each entry.
    const hasOwnSet = new.target.prototype.set !== StringMap.prototype.set;
    super(first instanceof Store ? first : mapOf(hasOwnSet ? [] : entries, given));
    if (!hasOwnSet || first instanceof Store) return;
    storeOf(this).repairs = given?.lossy === true;
    for (const entry of iterableArgument(entries as Iterable<[KeyLike<K>, V]>, "entries"))
      this.set(pairArgument(entry, "each entry")[0], entry[1]);
    if (given?.lossy) storeOf(this).repairs = false;
  }

  /** A map of `entries`. A key's last value wins. */
  static from<V = unknown, Values extends ValuesName = ValuesName, Keys extends KeysName = undefined>(
    entries: Iterable<readonly [KeyInput<Keys>, ValueInput<Values, V>]>,
    options?: StringMapOptions<Values, Keys>,
  ): StringMap<ValueOf<Values, V>, KeyOf<Keys>> {
    return new StringMap(mapOf(entries, options));
  }

  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static async fromAsync<
    V = unknown,
    Values extends ValuesName = ValuesName,
    Keys extends KeysName = undefined,
  >(
    entries: AsyncSource<readonly [KeyInput<Keys>, ValueInput<Values, V>]>,
    options?: StringMapOptions<Values, Keys> & AbortOptions,
  ): Promise<StringMap<ValueOf<Values, V>, KeyOf<Keys>>> {
    const checked = optionsArgument(options, [...optionNames, "signal"]);
    const [codecs, signal] = [mapCodecs(checked), signalArgument(checked.signal)];
    const source = sourceOf(entries, "entries", "pairs", codecs);
    return new StringMap(await tableOfAsync(source, kinds.map, codecs, signal));
  }

  /**
   * A key and a value from each line of a source, which is read as by `StringVec.readLines`. A key's last value wins.
   * @example
   * await StringMap.readLines("prices.csv", { format: "csv", field: "sku", valueField: "price", values: "number" });
   */
  static async readLines<Values extends FieldTypeName = "string", Keys extends KeysName = undefined>(
    source: LineSources,
    options: LineOptions<Keys> & ValueReadOptions<Values>,
  ): Promise<StringMap<ValueOf<Values>, KeyOf<Keys>>> {
    return new StringMap(await linesOfSource(source, intoMap(options), options));
  }

  /**
   * How often each line occurs in a source, which is read as by `StringVec.readLines`; or with a `valueField`, the
   * sum of that field for each key. Memory follows the distinct keys.
   */
  static async countLines<Keys extends KeysName = undefined>(
    source: LineSources,
    options?: LineOptions<Keys> & { valueField?: Field },
  ): Promise<StringMap<number, KeyOf<Keys>>> {
    return new StringMap(await linesOfSource(source, intoCounts(), options));
  }

  // TypeScript infers no type argument beside one that is given, so a call that is given V needs two signatures.
  /**
   * Reads the map that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<V = number | string>(handle: string, options?: KeysOption<undefined>): StringMap<V>;
  /** The same for keys of bytes. */
  static attach<V = number | string>(handle: string, options: ByteKeys): StringMap<V, Uint8Array>;
  static attach(handle: string, options?: KeysOption): StringMap<unknown, Key> {
    return new StringMap(attached(handle, kinds.map, options));
  }

  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<V = number | string>(bytes: BytesLike, options?: KeysOption<undefined>): StringMap<V>;
  /** The same for keys of bytes. */
  static deserialize<V = number | string>(bytes: BytesLike, options: ByteKeys): StringMap<V, Uint8Array>;
  static deserialize(bytes: BytesLike, options?: KeysOption): StringMap<unknown, Key> {
    return new StringMap(deserialized(bytes, kinds.map, options));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load<V = number | string>(
    path: FilePath,
    options?: KeysOption<undefined> & AbortOptions,
  ): Promise<StringMap<V>>;
  /** The same for keys of bytes. */
  static load<V = number | string>(
    path: FilePath,
    options: ByteKeys & AbortOptions,
  ): Promise<StringMap<V, Uint8Array>>;
  static async load(path: FilePath, options?: KeysOption & AbortOptions): Promise<StringMap<unknown, Key>> {
    return new StringMap(await loaded(path, kinds.map, options));
  }

  /** The value for `key`, or undefined. */
  get(key: KeyLike<K>): V | undefined {
    if (arguments.length > 1) refuseExtra("get", 1, arguments);
    const store = storeOf(this);
    const request = store.toRead(key, "key");
    return store.values.decode(store.column.get(request)) as V | undefined;
  }

  /** Sets the value for `key`. A key that is there keeps its place in the order. */
  set(key: KeyLike<K>, value: ValueLike<V>): this {
    if (arguments.length > 2) refuseExtra("set", 2, arguments);
    const store = storeOf(this);
    const stored = store.values.encode(value, "value", store.repairs);
    const request = store.toWrite(key, "key");
    store.column.set(request, stored);
    return this;
  }

  /**
   * In a map made with `{ values: "number" }`, adds `by`, or 1, to the value for `key`, which starts at 0. Returns the sum.
   * @throws TypeError if `by` is passed and is undefined, as a missing field would be.
   */
  increment(this: StringMap<number, K>, key: KeyLike<K>, by?: number): number {
    if (arguments.length > 2) refuseExtra("increment", 2, arguments);
    // What `forEach` passes second is an index.
    const isGiven = arguments.length === 2 || (arguments.length > 2 && !areFromForEach(arguments));
    return increment(storeOf(this), key, isGiven ? by : 1);
  }

  /** In a map of numbers, the `k` entries with the highest: highest first, ties in order of insertion, and NaN last. */
  top(this: StringMap<number, K>, k: number): [K, number][] {
    refuseExtra("top", 1, arguments);
    return top(storeOf(this), k);
  }

  /** Removes `key` and its value. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    if (arguments.length > 1) refuseExtra("delete", 1, arguments);
    const store = storeOf(this);
    const request = store.toWrite(key, "key");
    return store.column.delete(request);
  }

  /** A copy. The two share their storage, and an edit copies only the pages that it touches. */
  clone(): StringMap<V, K> {
    return new StringMap(storeOf(this).clone());
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in order of insertion. */
  [Symbol.iterator](): LazyIterator<[Settled<K>, V]> {
    return walk(storeOf(this), (key: K, position) => [key, this.#valueAt(position)]);
  }

  /** Its entries. */
  entries(): LazyIterator<[K, V]> {
    refuseExtra("entries", 0, arguments);
    return this[Symbol.iterator]();
  }

  /** Its keys. */
  keys(): LazyIterator<K> {
    refuseExtra("keys", 0, arguments);
    return walk(storeOf(this), (key: K) => key);
  }

  /** Its values. */
  values(): LazyIterator<V> {
    refuseExtra("values", 0, arguments);
    return walk(storeOf(this), (_, position) => this.#valueAt(position));
  }

  /** Its entries as an array of pairs. Keys of bytes, and the values of `{ values: "bytes" }`, are in hex, after `0x`. */
  toJSON(): [string, V][] {
    return toJson(this);
  }

  /** @internal */
  override [asItIsNow](): Collection {
    return new StringMap(storeOf(this).copy());
  }

  /** @internal */
  override [comparable](): unknown {
    const store = storeOf(this);
    const entries = inKeyOrder(store, (key) => [key, this.get(key as KeyLike<K>)]);
    if (store.values !== jsValues) return listedOrDigested(entries);
    admitArray(this.size, overheadOf(store), native.totalSize(store.readable()));
    return [...entries];
  }

  #valueAt(position: number): V {
    const store = storeOf(this);
    return store.values.decode(store.column.at(store.readable(), position)) as V;
  }
}

function mapOf(entries: unknown, options: AnyOptions | undefined): Store {
  const codecs = mapCodecs(optionsArgument(options, optionNames));
  return tableOf(sourceOf(entries, "entries", "pairs", codecs), kinds.map, codecs);
}

function mapCodecs(options: AnyOptions): Codecs {
  return codecsOf(options, options.values === undefined ? jsValues : valuesArgument(options.values));
}
