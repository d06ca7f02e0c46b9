import { native, type TableHandle } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import {
  clampedArgument,
  functionArgument,
  iterableArgument,
  numberArgument,
  pairArgument,
} from "../../checks/arguments";
import { admitArray } from "../../checks/js-heap";
import { optionsArgument } from "../../checks/options";
import { type BytesLike, type LossyOptions, repairedText, type TextLike } from "../../text/value";
import { Adoption } from "../adoption";
import { entryAt } from "../batches";
import { listedOrDigested } from "../content";
import { type AbortOptions, signalArgument } from "../io/abort";
import { inBackground } from "../io/background";
import { type AsyncSource, consume } from "../io/consume";
import type { FilePath } from "../io/read-file";
import {
  areOptions,
  type ByteKeys,
  type ByteKeysFor,
  type Key,
  type KeyLike,
  type KeyRules,
  keyOptionNames,
  keyRules,
  type TextKeys,
} from "../key-rules";
import { kinds } from "../kinds";
import type { ReadLinesOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import type { LineSource } from "../lines/sources";
import {
  cloned,
  comparable,
  filled,
  filledAsync,
  kindOf,
  readable,
  replaceStorage,
  requireSameKeys,
  textFor,
  toRead,
  toWrite,
} from "../native-collection";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import type { AnyArgument, Statics } from "../statics";
import { overheadOf, toJson } from "../to-array";
import { emptyTableFor, isFrozenAs, kindArgument, requireNumbers } from "./map-kinds";
import { inKeyOrder } from "./sorted-keys";
import { Table } from "./table";
import { ValuePages } from "./value-pages";
import { walk } from "./walk";

/** Options for making a `StringMap`. */
export interface StringMapOptions extends LossyOptions {
  /** Keeps the values outside the JS heap too, so that the map can be shared and saved. */
  values?: "number" | "string";
}

const optionNames = ["values", ...keyOptionNames] as const;

const changes = new Uint32Array(2 + 2 * native.maxMoves);

/** Pairs of a key and a value. */
type Entries<V, Input = TextLike> = Iterable<readonly [Input, V]>;
/** The same, or pairs that arrive over time. */
type AsyncEntries<V, Input = TextLike> = AsyncSource<readonly [Input, V]>;
type AnyOptions = StringMapOptions & Partial<ByteKeys>;

/** The members of `StringMap`. */
class StringMapClass<V = unknown, K extends Key = string> extends Table<K> {
  /** Undefined when the values are off the heap. */
  #values: ValuePages<V> | undefined;

  /** @internal */
  static override get name(): string {
    return "StringMap";
  }

  /** @internal */
  constructor(source?: Entries<V, unknown> | AnyOptions | Adoption | null, options?: AnyOptions) {
    const isOptions = options === undefined && areOptions(source, optionNames);
    const checked = optionsArgument(isOptions ? (source as AnyOptions) : options, optionNames);
    const kind = kindArgument(checked.values);
    const rules = keyRules(checked, kind === kinds.stringMap);
    requireSameKeys(source, "entries", rules);
    super(source instanceof Adoption ? source : new Adoption(emptyTableFor(kind), kind, rules.holdsBytes));
    this.#values = kindOf(this) === undefined ? new ValuePages() : undefined;
    if (source === undefined || source === null || source instanceof Adoption || isOptions) return;
    filled(this, () => {
      for (const entry of iterableArgument(
        source as Entries<V>,
        "entries, unless it is { values, keys, lossy },",
      ))
        setEntry(this, entry, rules);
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
    const kind = kindArgument(checked.values);
    const [rules, signal] = [keyRules(checked, kind === kinds.stringMap), signalArgument(checked.signal)];
    requireSameKeys(entries, "entries", rules);
    if (entries instanceof StringMap && kindOf(entries) === kind) return entries.clone();
    if (isFrozenAs(entries, kind)) {
      return new StringMap(
        new Adoption(
          await inBackground((stop) => native.frozenThawed(readable(entries), stop), signal),
          kind,
          rules.holdsBytes,
        ),
      );
    }
    // As from any collection, the entries are those that it has now.
    const snapshot = entries instanceof StringMap ? entries.clone() : undefined;
    return filledAsync(
      new StringMap<V, Key>(new Adoption(emptyTableFor(kind), kind, rules.holdsBytes)),
      (map) =>
        consume(snapshot ?? entries, "entries", signal, (entry) =>
          setEntry(map, entry as [unknown, V], rules),
        ),
    ).finally(() => snapshot?.dispose());
  }

  /** How often each line occurs in a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async countLines(source: LineSource, options?: ReadLinesOptions): Promise<StringMap<number>> {
    return new StringMap(await linesOfSource(source, kinds.numberMap, options));
  }

  /** For keys of bytes. */
  static attach<V extends number | string = number | string, K extends Uint8Array = Uint8Array>(
    handle: string,
    options: ByteKeysFor<K>,
  ): StringMap<V, K>;
  /**
   * Reads the map that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<V extends number | string = number | string>(handle: string): StringMap<V>;
  static attach(handle: string, options?: ByteKeys): StringMap<unknown, Key> {
    return new StringMap(attached(handle, "StringMap", options));
  }

  /** For keys of bytes. */
  static deserialize<V extends number | string = number | string, K extends Uint8Array = Uint8Array>(
    bytes: BytesLike,
    options: ByteKeysFor<K>,
  ): StringMap<V, K>;
  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<V extends number | string = number | string>(bytes: BytesLike): StringMap<V>;
  static deserialize(bytes: BytesLike, options?: ByteKeys): StringMap<unknown, Key> {
    return new StringMap(deserialized(bytes, "StringMap", options));
  }

  /** For keys of bytes. */
  static load<V extends number | string = number | string, K extends Uint8Array = Uint8Array>(
    path: FilePath,
    options: AbortOptions & ByteKeysFor<K>,
  ): Promise<StringMap<V, K>>;
  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load<V extends number | string = number | string>(
    path: FilePath,
    options?: TextKeys & AbortOptions,
  ): Promise<StringMap<V>>;
  static async load(path: FilePath, options?: AbortOptions): Promise<StringMap<unknown, Key>> {
    return new StringMap(await loaded(path, "StringMap", options));
  }

  /** The value for `key`, or undefined. */
  get(key: KeyLike<K>): V | undefined {
    if (this.#values === undefined) return native.tableGet(toRead(this, key, "key")) as V | undefined;
    const position = native.tableFind(toRead(this, key, "key"));
    return position === undefined ? undefined : this.#values.get(position);
  }

  /** Sets the value for `key`. A key that is there keeps its place in the order. */
  set(key: KeyLike<K>, value: V): this;
  /** A map of strings takes any strcell string as a value too. */
  set(this: StringMap<string, K>, key: KeyLike<K>, value: TextLike): this;
  set(key: unknown, value: unknown): this {
    if (this.#values !== undefined) {
      this.#values.set(native.tableAdd(toWrite(this, key, "key")), value as V);
    } else if (kindOf(this) === kinds.numberMap) {
      native.tableSetNumber(toWrite(this, key, "key"), numberArgument(value, "value"));
    } else {
      const string = textFor(this, value, "value");
      native.tableSetString(toWrite(this, key, "key"), string);
    }
    return this;
  }

  /** In a map made with `{ values: "number" }`, adds to the value for `key`, which starts at 0. Returns the sum. */
  increment(this: StringMap<number, K>, key: KeyLike<K>, by = 1): number {
    requireNumbers(this, "increment");
    return native.tableIncrement(toWrite(this, key, "key"), numberArgument(by, "by"));
  }

  /** In a map of numbers, the `k` entries with the highest: highest first, ties in order of insertion, and NaN last. */
  top(this: StringMap<number, K>, k: number): [K, number][] {
    requireNumbers(this, "top");
    const table = readable<TableHandle>(this);
    const count = clampedArgument(k, "k", this.size);
    admitArray(
      count,
      overheadOf(this, true),
      count < 1000 ? 0 : Math.round((native.totalSize(table) * count) / this.size),
    );
    return Array.from(native.tableTop(table, count), (position) => [
      entryAt<K>(this, position),
      this.#valueAt(position),
    ]);
  }

  /** Removes `key` and its value. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    if (this.#values === undefined) return native.tableErase(toWrite(this, key, "key"));
    const count = native.tableEraseNoting(toWrite(this, key, "key"), changes);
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
  clone(): StringMap<V, K> {
    const copy = new StringMap<V, K>(cloned(this));
    copy.#values = this.#values?.clone();
    return copy;
  }

  /** Frees its memory, and lets go of its values. Any later use is `ERR_DISPOSED`. */
  override dispose(): void {
    this.#values &&= new ValuePages();
    super.dispose();
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in order of insertion. */
  [Symbol.iterator](): LazyIterator<[K, V]> {
    return walk(this, (key: K, position) => [key, this.#valueAt(position)]);
  }

  /** Its entries. */
  entries(): LazyIterator<[K, V]> {
    return this[Symbol.iterator]();
  }

  /** Its keys. */
  keys(): LazyIterator<K> {
    return walk(this, (key: K) => key);
  }

  /** Its values. */
  values(): LazyIterator<V> {
    return walk(this, (_, position) => this.#valueAt(position));
  }

  /** Its entries as an array of pairs. Keys of bytes are in hex, after `0x`. */
  toJSON(): [string, V][] {
    return toJson(this, true);
  }

  /** @internal */
  override [comparable](): unknown {
    const entries = inKeyOrder(this, (key) => [key, this.get(key as KeyLike<K>)]);
    if (this.#values === undefined) return listedOrDigested(entries);
    admitArray(this.size, overheadOf(this, true), native.totalSize(readable(this)));
    return [...entries];
  }

  #valueAt(position: number): V {
    return this.#values ? this.#values.get(position) : (native.tableValueAt(readable(this), position) as V);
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
  /** An empty map. */
  new <V = unknown>(options?: TextKeys & StringMapOptions): StringMap<V>;
  /** The same as `from`. */
  new <V = unknown>(
    entries: Entries<V> | null | undefined,
    options?: TextKeys & StringMapOptions,
  ): StringMap<V>;
  /** @internal */
  new <V = unknown, K extends Key = string>(storage: Adoption): StringMap<V, K>;
}

/** Makes a {@link (StringMap:interface)}. */
export const StringMap: StringMapConstructor = StringMapClass;

function setEntry<V, K extends Key>(
  map: StringMap<V, K>,
  entry: readonly [unknown, V],
  { holdsBytes, repairs }: KeyRules,
): void {
  const { 0: key, 1: value } = pairArgument(entry, "each entry");
  const repairsValue = repairs && kindOf(map) === kinds.stringMap;
  map.set(
    (repairs && !holdsBytes ? repairedText(key) : key) as KeyLike<K>,
    repairsValue ? (repairedText(value) as V) : value,
  );
}
