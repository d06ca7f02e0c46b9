import { native } from "../../binding";
import { isYes } from "../../binding/mailbox";
import { functionArgument, iterableArgument, pairArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import { admitArray } from "../../checks/js-heap";
import { optionsArgument } from "../../checks/options";
import type { ByteKeys, ByteKeysFor, Key, KeyLike, TextKeys } from "../../codecs/keys";
import { areOptions, type Codecs, codecsOf, keyOptionNames } from "../../codecs/options";
import { type ValueOutputs, type ValueTypeName, valuesArgument } from "../../codecs/values";
import { jsValues } from "../../codecs/values/js";
import { type AbortOptions, signalArgument } from "../../io/abort";
import type { AsyncSource } from "../../io/consume";
import type { FilePath } from "../../io/read-file";
import type {
  AnyReadOptions,
  DecodeOption,
  Field,
  ReadLinesOptions,
  ValueReadOptions,
} from "../../lines/options";
import { linesOfSource } from "../../lines/read";
import type { LineSources } from "../../lines/sources";
import { intoCounts, intoMap } from "../../lines/targets";
import { deserialized, loaded } from "../../snapshots/read";
import { attached } from "../../snapshots/sharing";
import { type AffixOptions, longestAffix } from "../../store/affixes";
import { asItIsNow, type Collection, comparable, storeOf } from "../../store/collection";
import { listedOrDigested } from "../../store/content";
import { hasEach } from "../../store/has-each";
import { kinds } from "../../store/kinds";
import { itemsOf, sourceOf } from "../../store/source";
import { Store } from "../../store/store";
import { overheadOf, toJson } from "../../store/to-array";
import type { LazyIterator } from "../../values/cell/iterator";
import type { BytesLike, LossyOptions, TextLike } from "../../values/text/value";
import { LiveCollection } from "../live-collection";
import type { AnyArgument, Statics } from "../statics";
import { clear, emptyTable, tableOf, tableOfAsync } from "./build";
import { increment, top } from "./numbers";
import { inKeyOrder } from "./sorted-keys";
import { walk } from "./walk";

/** Options for making a `StringMap`. */
export interface StringMapOptions extends LossyOptions {
  /** Keeps the values outside the JS heap too, so that the map can be shared and saved. */
  values?: ValueTypeName;
}

const optionNames = ["values", ...keyOptionNames] as const;

/** Pairs of a key and a value. */
type Entries<V, Input = TextLike> = Iterable<readonly [Input, V]>;
/** The same, or pairs that arrive over time. */
type AsyncEntries<V, Input = TextLike> = AsyncSource<readonly [Input, V]>;
type AnyOptions = StringMapOptions & Partial<ByteKeys>;

/** The members of `StringMap`. */
class StringMapClass<V = unknown, K extends Key = string> extends LiveCollection {
  /** @internal */
  static override get name(): string {
    return "StringMap";
  }

  /** @internal */
  constructor(source?: Entries<V, unknown> | AnyOptions | Store | null, options?: AnyOptions) {
    if (source instanceof Store) {
      super(source);
      return;
    }
    const isOptions = options === undefined && areOptions(source, optionNames);
    const codecs = mapCodecs(optionsArgument(isOptions ? (source as AnyOptions) : options, optionNames));
    const entries = sourceOf(isOptions ? [] : (source ?? []), "entries", "pairs", codecs);
    // As with a `Map`, a subclass's own `set` is given each entry.
    const hasOwnSet = new.target.prototype.set !== StringMapClass.prototype.set;
    super(hasOwnSet ? emptyTable(kinds.map, codecs) : tableOf(entries, kinds.map, codecs));
    if (!hasOwnSet) return;
    storeOf(this).filled((store) => {
      store.repairs = codecs.repairs;
      for (const entry of itemsOf(entries)) {
        const { 0: key, 1: value } = pairArgument(entry as [KeyLike<K>, V], "each entry");
        this.set(key, value);
      }
      if (codecs.repairs) store.repairs = false;
    });
  }

  /** For keys of bytes, and numbers. */
  static from<K extends Uint8Array = Uint8Array>(
    entries: Entries<number, KeyLike<K>>,
    options: ByteKeysFor<K> & { values: "number" },
  ): StringMap<number, K>;
  /** For keys of bytes, and strings. */
  static from<K extends Uint8Array = Uint8Array>(
    entries: Entries<TextLike, KeyLike<K>>,
    options: ByteKeysFor<K> & LossyOptions & { values: "string" },
  ): StringMap<string, K>;
  /** For keys and values of bytes. */
  static from<K extends Uint8Array = Uint8Array>(
    entries: Entries<BytesLike, KeyLike<K>>,
    options: ByteKeysFor<K> & { values: "bytes" },
  ): StringMap<Uint8Array, K>;
  /** For keys of bytes, and any JS values. */
  static from<V, K extends Uint8Array = Uint8Array>(
    entries: Entries<V, KeyLike<K>>,
    options: ByteKeysFor<K> & { values?: undefined },
  ): StringMap<V, K>;
  /** A map whose values are numbers, outside the JS heap. */
  static from(
    entries: Entries<number>,
    options: TextKeys & LossyOptions & { values: "number" },
  ): StringMap<number>;
  /** A map whose values are strings, outside the JS heap. */
  static from(
    entries: Entries<TextLike>,
    options: TextKeys & LossyOptions & { values: "string" },
  ): StringMap<string>;
  /** A map whose values are bytes, outside the JS heap. Each that is read out is a copy. */
  static from(
    entries: Entries<BytesLike>,
    options: TextKeys & LossyOptions & { values: "bytes" },
  ): StringMap<Uint8Array>;
  /** A map of any JS values. */
  static from<V>(entries: Entries<V>, options?: TextKeys & StringMapOptions): StringMap<V>;
  static from<V>(entries: Entries<V, unknown>, options?: AnyOptions): StringMap<V, Key> {
    return new StringMap(iterableArgument(entries as Entries<V>, "entries"), options as StringMapOptions);
  }

  /** For keys of bytes, and numbers. */
  static fromAsync<K extends Uint8Array = Uint8Array>(
    entries: AsyncEntries<number, KeyLike<K>>,
    options: ByteKeysFor<K> & AbortOptions & { values: "number" },
  ): Promise<StringMap<number, K>>;
  /** For keys of bytes, and strings. */
  static fromAsync<K extends Uint8Array = Uint8Array>(
    entries: AsyncEntries<TextLike, KeyLike<K>>,
    options: ByteKeysFor<K> & AbortOptions & LossyOptions & { values: "string" },
  ): Promise<StringMap<string, K>>;
  /** For keys and values of bytes. */
  static fromAsync<K extends Uint8Array = Uint8Array>(
    entries: AsyncEntries<BytesLike, KeyLike<K>>,
    options: ByteKeysFor<K> & AbortOptions & { values: "bytes" },
  ): Promise<StringMap<Uint8Array, K>>;
  /** For keys of bytes, and any JS values. */
  static fromAsync<V, K extends Uint8Array = Uint8Array>(
    entries: AsyncEntries<V, KeyLike<K>>,
    options: ByteKeysFor<K> & AbortOptions & { values?: undefined },
  ): Promise<StringMap<V, K>>;
  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static fromAsync(
    entries: AsyncEntries<number>,
    options: TextKeys & LossyOptions & AbortOptions & { values: "number" },
  ): Promise<StringMap<number>>;
  /** A map whose values are strings, outside the JS heap. */
  static fromAsync(
    entries: AsyncEntries<TextLike>,
    options: TextKeys & LossyOptions & AbortOptions & { values: "string" },
  ): Promise<StringMap<string>>;
  /** A map whose values are bytes, outside the JS heap. */
  static fromAsync(
    entries: AsyncEntries<BytesLike>,
    options: TextKeys & LossyOptions & AbortOptions & { values: "bytes" },
  ): Promise<StringMap<Uint8Array>>;
  /** A map of any JS values. */
  static fromAsync<V>(
    entries: AsyncEntries<V>,
    options?: TextKeys & StringMapOptions & AbortOptions,
  ): Promise<StringMap<V>>;
  static async fromAsync<V>(
    entries: AsyncEntries<V, unknown>,
    options?: AnyOptions & AbortOptions,
  ): Promise<StringMap<V, Key>> {
    const checked = optionsArgument(options, [...optionNames, "signal"]);
    const [codecs, signal] = [mapCodecs(checked), signalArgument(checked.signal)];
    return new StringMap(
      await tableOfAsync(sourceOf(entries, "entries", "pairs", codecs), kinds.map, codecs, signal),
    );
  }

  /** For keys of bytes. */
  static readLines<Values extends ValueTypeName = "string", K extends Uint8Array = Uint8Array>(
    source: LineSources,
    options: ByteKeysFor<K> & DecodeOption & ReadLinesOptions & ValueReadOptions<Values>,
  ): Promise<StringMap<ValueOutputs[Values], K>>;
  /**
   * A key and a value from each line of a source, which is read as by `StringVec.readLines`. A key's last value wins.
   * @example
   * await StringMap.readLines("prices.csv", { format: "csv", field: "sku", valueField: "price", values: "number" });
   */
  static readLines<Values extends ValueTypeName = "string">(
    source: LineSources,
    options: TextKeys & ReadLinesOptions & ValueReadOptions<Values>,
  ): Promise<StringMap<ValueOutputs[Values]>>;
  static async readLines(source: LineSources, options: AnyReadOptions): Promise<StringMap<unknown, Key>> {
    return new StringMap(await linesOfSource(source, intoMap(options), options));
  }

  /** For keys of bytes. */
  static countLines<K extends Uint8Array = Uint8Array>(
    source: LineSources,
    options: ByteKeysFor<K> & DecodeOption & ReadLinesOptions & { valueField?: Field },
  ): Promise<StringMap<number, K>>;
  /**
   * How often each line occurs in a source, which is read as by `StringVec.readLines`; or with a `valueField`, the
   * sum of that field for each key. Memory follows the distinct keys.
   */
  static countLines(
    source: LineSources,
    options?: TextKeys & ReadLinesOptions & { valueField?: Field },
  ): Promise<StringMap<number>>;
  static async countLines(source: LineSources, options?: AnyReadOptions): Promise<StringMap<number, Key>> {
    return new StringMap(await linesOfSource(source, intoCounts(), options));
  }

  /** For keys of bytes. */
  static attach<V extends number | string | Uint8Array = number | string, K extends Uint8Array = Uint8Array>(
    handle: string,
    options: ByteKeysFor<K>,
  ): StringMap<V, K>;
  /**
   * Reads the map that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<V extends number | string | Uint8Array = number | string>(handle: string): StringMap<V>;
  static attach(handle: string, options?: ByteKeys): StringMap<unknown, Key> {
    return new StringMap(attached(handle, kinds.map, options));
  }

  /** For keys of bytes. */
  static deserialize<
    V extends number | string | Uint8Array = number | string,
    K extends Uint8Array = Uint8Array,
  >(bytes: BytesLike, options: ByteKeysFor<K>): StringMap<V, K>;
  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<V extends number | string | Uint8Array = number | string>(
    bytes: BytesLike,
  ): StringMap<V>;
  static deserialize(bytes: BytesLike, options?: ByteKeys): StringMap<unknown, Key> {
    return new StringMap(deserialized(bytes, kinds.map, options));
  }

  /** For keys of bytes. */
  static load<V extends number | string | Uint8Array = number | string, K extends Uint8Array = Uint8Array>(
    path: FilePath,
    options: AbortOptions & ByteKeysFor<K>,
  ): Promise<StringMap<V, K>>;
  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load<V extends number | string | Uint8Array = number | string>(
    path: FilePath,
    options?: TextKeys & AbortOptions,
  ): Promise<StringMap<V>>;
  static async load(path: FilePath, options?: AbortOptions): Promise<StringMap<unknown, Key>> {
    return new StringMap(await loaded(path, kinds.map, options));
  }

  /** The number of keys. */
  get size(): number {
    return native.tableSize(storeOf(this).readable());
  }

  /** Whether it holds `key`. */
  has(key: KeyLike<K>): boolean {
    return isYes(native.tableHas(storeOf(this).toRead(key, "key")));
  }

  /** Whether it holds every one of `keys`. */
  hasAll(keys: Iterable<KeyLike<K> | null>): boolean {
    return !this.hasEach(keys).includes(0);
  }

  /** For each of `keys`, 1 if it holds that key and 0 if not. */
  hasEach(keys: Iterable<KeyLike<K> | null>): Uint8Array<ArrayBuffer> {
    return hasEach(this, keys);
  }

  /**
   * The longest key that `text` starts with, or undefined.
   * @example
   * routes.longestPrefixOf("/users/42/posts", { separator: "/" }); // "/users", and never "/user"
   */
  longestPrefixOf(text: KeyLike<K>, options?: AffixOptions): K | undefined;
  longestPrefixOf(text: KeyLike<K>, options?: AffixOptions, ...rest: unknown[]): K | undefined {
    return longestAffix(storeOf(this), "prefix", text, options, rest[0]);
  }

  /**
   * The longest key that `text` ends with, or undefined.
   * @example
   * blocked.longestSuffixOf("a.example.com", { separator: "." }); // "example.com", and never "ample.com"
   */
  longestSuffixOf(text: KeyLike<K>, options?: AffixOptions): K | undefined;
  longestSuffixOf(text: KeyLike<K>, options?: AffixOptions, ...rest: unknown[]): K | undefined {
    return longestAffix(storeOf(this), "suffix", text, options, rest[0]);
  }

  /** The value for `key`, or undefined. */
  get(key: KeyLike<K>): V | undefined {
    const store = storeOf(this);
    const request = store.toRead(key, "key");
    return store.values.decode(store.column.get(request)) as V | undefined;
  }

  /** Sets the value for `key`. A key that is there keeps its place in the order. */
  set(key: KeyLike<K>, value: V): this;
  /** A map of strings takes any strcell string as a value too. */
  set(this: StringMap<string, K>, key: KeyLike<K>, value: TextLike): this;
  set(key: unknown, value: unknown): this {
    if (arguments.length > 2) refuseExtra("set", 2, arguments);
    const store = storeOf(this);
    const stored = store.values.encode(value, "value", store.repairs);
    const request = store.toWrite(key, "key");
    store.column.set(request, stored);
    return this;
  }

  /** In a map made with `{ values: "number" }`, adds to the value for `key`, which starts at 0. Returns the sum. */
  increment(this: StringMap<number, K>, key: KeyLike<K>, by?: number): number;
  increment(this: StringMap<number, K>, key: KeyLike<K>, by = 1): number {
    if (arguments.length > 2) refuseExtra("increment", 2, arguments);
    return increment(storeOf(this), key, by);
  }

  /** In a map of numbers, the `k` entries with the highest: highest first, ties in order of insertion, and NaN last. */
  top(this: StringMap<number, K>, k: number): [K, number][] {
    return top(storeOf(this), k);
  }

  /** Removes `key` and its value. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    if (arguments.length > 1) refuseExtra("delete", 1, arguments);
    const store = storeOf(this);
    const request = store.toWrite(key, "key");
    return store.column.delete(request);
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    clear(storeOf(this));
    return this;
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
  [Symbol.iterator](): LazyIterator<[K, V]> {
    return walk(storeOf(this), (key: K, position) => [key, this.#valueAt(position)]);
  }

  /** Its entries. */
  entries(): LazyIterator<[K, V]> {
    return this[Symbol.iterator]();
  }

  /** Its keys. */
  keys(): LazyIterator<K> {
    return walk(storeOf(this), (key: K) => key);
  }

  /** Its values. */
  values(): LazyIterator<V> {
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

/**
 * A `Map<string, V>` whose keys are outside the JS heap, without the cap of 2^24 entries. It keeps the
 * order of insertion, and its iterators see edits as a `Map`'s do.
 *
 * @example
 * const hits = StringMap.from([], { values: "number" });
 * hits.increment("/index.html");
 */
export interface StringMap<V = unknown, K extends Key = string> extends StringMapClass<V, K> {}

/** The type of `StringMap` itself. */
export interface StringMapConstructor
  extends Statics<typeof StringMapClass, StringMap<AnyArgument, AnyArgument>> {
  /** An empty map with keys of bytes. It needs its type arguments, which `from` does not. */
  new <V = unknown, K extends Key = string>(options: ByteKeysFor<K> & StringMapOptions): StringMap<V, K>;
  /** The same, with entries. */
  new <V = unknown, K extends Key = string>(
    entries: Entries<V, BytesLike> | null | undefined,
    options: ByteKeysFor<K> & StringMapOptions,
  ): StringMap<V, K>;
  // TypeScript infers V only from an argument, so these two read it off members that every string has.
  /** An empty `StringMap<number>`. */
  new <V = unknown>(
    options: TextKeys & LossyOptions & { values: "number" } & { values: { readonly length: V } },
  ): StringMap<V>;
  /** An empty `StringMap<string>`. */
  new <V = unknown>(
    options: TextKeys & LossyOptions & { values: "string" } & { values: { toString(): V } },
  ): StringMap<V>;
  // A subclass needs every signature to give one type for the same type arguments, so only inference sets the third.
  /** An empty `StringMap<Uint8Array>`. */
  new <V = unknown, K extends Key = string, Values extends "bytes" = never>(
    options: TextKeys & LossyOptions & { values: Values },
  ): StringMap<[Values] extends [never] ? V : Uint8Array, NoInfer<K>>;
  /** An empty map. */
  new <V = unknown>(options?: TextKeys & StringMapOptions): StringMap<V>;
  /** The same as `from`. */
  new <V = unknown>(
    entries: Entries<V> | null | undefined,
    options?: TextKeys & StringMapOptions,
  ): StringMap<V>;
  /** @internal */
  new <V = unknown, K extends Key = string>(store: Store): StringMap<V, K>;
}

/** Makes a {@link (StringMap:interface)}. */
export const StringMap: StringMapConstructor = StringMapClass;

function mapCodecs(options: AnyOptions): Codecs {
  return codecsOf(options, options.values === undefined ? jsValues : valuesArgument(options.values));
}
