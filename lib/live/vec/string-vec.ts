import { native, type VecHandle } from "../../binding";
import { answerOf, postAddress, postNumber } from "../../binding/mailbox";
import {
  byteArrayArgument,
  countArgument,
  functionArgument,
  indexArgument,
  indicesArgument,
} from "../../checks/arguments";
import { areFromForEach, refuseExtra } from "../../checks/extra-arguments";
import { allocateIndices } from "../../checks/js-heap";
import { optionsArgument, unlessMapped } from "../../checks/options";
import type {
  Key,
  KeyInput,
  KeyLike,
  KeyOf,
  KeysName,
  KeysNameOf,
  KeysOption,
  Settled,
} from "../../codecs/keys";
import { codecsOf, type KeyOptions, keyOptionNames } from "../../codecs/options";
import { numberValues } from "../../codecs/values/number";
import { type AbortOptions, signalArgument, signalOption } from "../../io/abort";
import { inBackground } from "../../io/background";
import type { AsyncSource } from "../../io/consume";
import type { FilePath } from "../../io/read-file";
import type { Field, VecReadOptions } from "../../lines/options";
import { linesOfBytes, linesOfSource } from "../../lines/read";
import type { LineSources } from "../../lines/sources";
import { intoColumns, intoVec } from "../../lines/targets";
import { type LineDestination, type WriteLinesOptions, writeLines } from "../../lines/write";
import { deserialized, loaded } from "../../snapshots/read";
import { attached } from "../../snapshots/sharing";
import { byIndex, entryAt } from "../../store/batches";
import { type Collection, storeOf } from "../../store/collection";
import { kinds } from "../../store/kinds";
import { type NearestOptions, type Neighbour, nearestBy } from "../../store/nearest";
import { sourceOf, withoutNulls } from "../../store/source";
import { Store } from "../../store/store";
import { entriesToArray, toJson } from "../../store/to-array";
import { view } from "../../values/cell/cell";
import type { LazyIterator } from "../../values/cell/iterator";
import { type CStr, repliedCStr, withoutNul } from "../../values/ffi/cstr";
import { snapshotForC } from "../../values/ffi/cstr-array";
import { addressArgument, optionalLength } from "../../values/ffi/from-c";
import { toCStr } from "../../values/ffi/to-c";
import { type BytesLike, sliceArguments, type TextLike, Value } from "../../values/text/value";
import { initialEntries, type LineOptions, LiveCollection } from "../live-collection";
import { StringMap } from "../table/string-map";
import { append, appendAll, replaceAt, vecKind, vecOf, vecOfAsync } from "./build";
import { type Comparator, firstByKey, orderBy, resultsOf } from "./by-callback";
import { joined } from "./join";
import { rework } from "./rework";
import { argsortAsync, binarySearch, type FindAllOptions, findAll } from "./search";

const maxLength = 2 ** 32 - 2;

const optionNames = ["nullable", ...keyOptionNames] as const;

/** The method that `BorrowedVec` in another addon calls. The name is part of that contract. */
const lend = Symbol.for("strcell.lend");

/** Options for making a `StringVec`. */
export interface StringVecOptions<Keys = undefined, Nullable = boolean> extends KeyOptions<Keys> {
  /** Lets it hold `null` too, in the same 24 bytes. */
  nullable?: Nullable;
}

/** What a vector may hold besides keys, by its `nullable` option. */
type NullIf<Nullable> = Nullable extends true ? null : never;

/**
 * An array of strings, 24 bytes each, outside the JS heap. An index outside it is a `RangeError`.
 *
 * @example
 * const words = await StringVec.readLines("words.txt");
 * await words.dedupe().sort().writeLines("sorted.txt");
 */
export class StringVec<T extends Key | null = string> extends LiveCollection {
  /** The same as `from`, and empty by default. For bytes it needs its type argument, which `from` does not. */
  constructor(
    values?: Iterable<NoInfer<KeyLike<T> | Extract<T, null>>> | null,
    options?: StringVecOptions<KeysNameOf<T>>,
  );
  /** @internal */
  constructor(store: Store);
  constructor(values?: unknown, options?: AnyOptions) {
    super(values instanceof Store ? values : storeFor(initialEntries(values, "values"), options));
  }

  /** A vector of `values`. From another vector, a set, a frozen set or an interner it makes no JS strings. */
  static from<Keys extends KeysName = undefined, Nullable extends boolean = false>(
    values: Iterable<KeyInput<Keys> | NullIf<Nullable>>,
    options?: StringVecOptions<Keys, Nullable>,
  ): StringVec<KeyOf<Keys> | NullIf<Nullable>> {
    return new StringVec(storeFor(values, options));
  }

  /** Like `from`, while the event loop goes on, and from an async iterable too. Each item is one entry. */
  static async fromAsync<Keys extends KeysName = undefined, Nullable extends boolean = false>(
    values: AsyncSource<KeyInput<Keys> | NullIf<Nullable>>,
    options?: StringVecOptions<Keys, Nullable> & AbortOptions,
  ): Promise<StringVec<KeyOf<Keys> | NullIf<Nullable>>> {
    const checked = optionsArgument(options, [...optionNames, "signal"]);
    const [codecs, signal] = [codecsOf(checked), signalArgument(checked.signal)];
    const source = sourceOf(values, "values", "keys", codecs);
    return new StringVec(await vecOfAsync(source, vecKind(checked.nullable), codecs, signal));
  }

  /**
   * A copy of the strings of a `char**`: `count` of them, or up to the NULL. If it is `nullable`, it has `null` for
   * each NULL among the `count`. Address 0 gives null. **A wrong address or count can crash the process.**
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   */
  static unsafeFromAddress<Keys extends KeysName = undefined, Nullable extends boolean = false>(
    address: bigint | number | null,
    options?: StringVecOptions<Keys, Nullable> & { count?: number | bigint },
  ): StringVec<KeyOf<Keys> | NullIf<Nullable>> | null {
    const pointer = addressArgument(address);
    const checked = optionsArgument(unlessMapped(options, arguments[2]), [...optionNames, "count"]);
    const [codecs, kind] = [codecsOf(checked), vecKind(checked.nullable)];
    const count = optionalLength(checked.count, "options.count", maxLength);
    if (pointer === 0n) return null;
    const vec = native.unsafeVecFromAddress(
      pointer,
      count,
      !codecs.keys.isBytes,
      codecs.repairs,
      kind !== kinds.vec,
    );
    return new StringVec(new Store(vec, kind, codecs));
  }

  /**
   * The lines in `bytes`. LF, CRLF and CR each end one, and the last needs no ending. The options `dedupe` and
   * `sort` give what those methods would, in less time and memory.
   * @throws `ERR_INVALID_UTF8` or `ERR_INVALID_UTF16`, with the `line`, unless `lossy`.
   */
  static fromLines<Keys extends KeysName = undefined>(
    bytes: BytesLike,
    options?: LineOptions<Keys> & VecReadOptions,
  ): StringVec<KeyOf<Keys>> {
    // A view, since `onProgress` may edit a value while it is read.
    const source = bytes instanceof Value ? view(bytes) : byteArrayArgument(withoutNul(bytes), "bytes");
    return new StringVec(linesOfBytes(source, intoVec(options), options));
  }

  /** Like `fromLines`, from files or streams of any size, which may be compressed. */
  static async readLines<Keys extends KeysName = undefined>(
    source: LineSources,
    options?: LineOptions<Keys> & VecReadOptions,
  ): Promise<StringVec<KeyOf<Keys>>> {
    return new StringVec(await linesOfSource(source, intoVec(options), options));
  }

  /**
   * Like `readLines`, with a vector for each of `fields`, in one pass. All are of one length: a line is in each, or
   * in none.
   * @example
   * const [ids, names] = await StringVec.readColumns("users.csv", ["id", "name"], { format: "csv" });
   */
  static async readColumns<const Fields extends readonly Field[], Keys extends KeysName = undefined>(
    source: LineSources,
    fields: Fields,
    options?: Omit<LineOptions<Keys>, "field">,
  ): Promise<{ -readonly [At in keyof Fields]: StringVec<KeyOf<Keys>> }> {
    const stores = await linesOfSource(source, intoColumns(fields), options);
    return stores.map((store) => new StringVec(store)) as never;
  }

  /**
   * Reads the vector that another thread shared, in O(1). It is read-only, and nullable if that one was.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<T extends Key | null = never, Keys extends KeysName = KeysNameOf<T>>(
    handle: string,
    options?: KeysOption<Keys>,
  ): StringVec<KeyOf<Keys> | Settled<T>> {
    return new StringVec(attached(handle, kinds.vec, options));
  }

  /**
   * Opens what `serialize` gave. It is nullable if the original was.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<T extends Key | null = never, Keys extends KeysName = KeysNameOf<T>>(
    bytes: BytesLike,
    options?: KeysOption<Keys>,
  ): StringVec<KeyOf<Keys> | Settled<T>> {
    return new StringVec(deserialized(bytes, kinds.vec, options));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static async load<T extends Key | null = never, Keys extends KeysName = KeysNameOf<T>>(
    path: FilePath,
    options?: KeysOption<Keys> & AbortOptions,
  ): Promise<StringVec<KeyOf<Keys> | Settled<T>>> {
    return new StringVec(await loaded(path, kinds.vec, options));
  }

  /** The number of entries. */
  get length(): number {
    return native.vecLength(storeOf(this).readable());
  }

  /** Whether it may hold `null`. */
  get isNullable(): boolean {
    return storeOf(this).kind === kinds.nullableVec;
  }

  /** The first index from `from` on that holds `text`, or -1. */
  indexOf(text: KeyLike<T> | null, from = 0): number {
    countArgument(from, "from");
    if (text === null) return native.vecIndexOfNull(storeOf(this).readable(), from);
    return native.vecIndexOf(storeOf(this).readable(), storeOf(this).key(text, "text"), from);
  }

  /** Whether it holds `text`, at the index `from` or later. */
  includes(text: KeyLike<T> | null, from = 0): boolean {
    return this.indexOf(text, from) >= 0;
  }

  /**
   * In a sorted vector, the first index that holds `text`. If none does, the result is negative:
   * `-(index + 1)` for the index where it would go.
   */
  binarySearch(text: KeyLike<T> | null): number {
    refuseExtra("binarySearch", 1, arguments);
    return binarySearch(storeOf(this), text);
  }

  /** The indices in the order that `sort` would give. Equal strings keep their order. */
  argsort(compare?: Comparator<NonNullable<T>>): Uint32Array<ArrayBuffer> {
    return compare === undefined ? native.vecArgsort(storeOf(this).readable()) : orderBy(this, compare);
  }

  /** Like `argsort` in byte order, on other threads, of the entries as they are at the call. */
  async argsortAsync(options?: AbortOptions): Promise<Uint32Array<ArrayBuffer>> {
    return argsortAsync(storeOf(this), signalOption(options));
  }

  /**
   * The indices, in rising order, of the strings that pass every test given.
   * @example
   * words.take(words.findAll({ prefix: "un", suffix: "able" }));
   */
  findAll(options: FindAllOptions<T>): Uint32Array<ArrayBuffer> {
    return findAll(storeOf(this), options);
  }

  /**
   * The strings closest to `query` by edit distance: closest first, and then by index.
   * @example
   * words.nearest("recieve", { maxDistance: 2, limit: 5 });
   */
  nearest(query: TextLike, options?: NearestOptions): Neighbour[] {
    return nearestBy(native.vecNearest, storeOf(this), query, options);
  }

  /** Appends each of `texts`. */
  push(...texts: (KeyLike<T> | T)[]): this {
    if (texts.length === 1 || areFromForEach(texts)) append(storeOf(this), texts[0], "text");
    else appendAll(storeOf(this), texts);
    return this;
  }

  /** Removes and returns the last entry, or undefined if it is empty. */
  pop(): T | undefined {
    refuseExtra("pop", 0, arguments);
    const last = native.vecLength(storeOf(this).writable()) - 1;
    if (last < 0) return undefined;
    const entry = this.at(last);
    native.vecTruncate(storeOf(this).writable(), last);
    return entry;
  }

  /** The entry at `index`. */
  at(index: number): T {
    return entryAt(storeOf(this), indexArgument(index, "index", this.length));
  }

  /** Replaces the entry at `index`. */
  set(index: number, text: KeyLike<T> | T): this {
    if (arguments.length > 2) refuseExtra("set", 2, arguments);
    indexArgument(index, "index", this.length);
    replaceAt(storeOf(this), index, text);
    return this;
  }

  /**
   * A copy of the entry at `index` as a C string; for a null entry null, which FFI passes as `NULL`.
   * @throws `ERR_INTERIOR_NUL`
   */
  cstr(index: number): CStr | Exclude<T, Key> {
    const isIndex = typeof index === "number" && index >>> 0 === index;
    const size = isIndex
      ? answerOf(native.replyFromEntry(storeOf(this).slotToRead(), postNumber(1, index)))
      : -1;
    if (size >= 0) return repliedCStr(size);
    const entry = native.entryAt(storeOf(this).readable(), indexArgument(index, "index", this.length), true);
    return entry === null ? (null as Exclude<T, Key>) : toCStr(entry, "the entry");
  }

  /**
   * Appends a copy of the string that C returned, up to its NUL. Address 0 is a null.
   * **A wrong address can crash the process.**
   * @throws `ERR_INVALID_UTF8`
   */
  unsafePushFromAddress(address: bigint | number | null): this {
    if (arguments.length > 1) refuseExtra("unsafePushFromAddress", 1, arguments);
    const store = storeOf(this);
    const pointer = addressArgument(address);
    if (pointer === 0n) append(store, null, "without { nullable: true }, the string at address 0");
    else
      native.unsafeVecPush(
        store.slotToWrite(),
        postAddress(1, pointer),
        postNumber(2, +!store.keys.isBytes),
        postNumber(3, +store.repairs),
      );
    return this;
  }

  /** Reverses it in place. */
  reverse(): this {
    storeOf(this).replace(() => taken(this, allocateIndices(this.length).reverse()));
    return this;
  }

  /** A new vector of the entries for which `predicate` is truthy. It walks them as they are at the call. */
  filter(predicate: (entry: T, index: number, vec: this) => unknown, thisArg?: unknown): StringVec<T> {
    functionArgument(predicate, "predicate");
    const before = this.clone();
    try {
      const kept = allocateIndices(before.length);
      let count = 0;
      before.forEach((entry, index) => {
        if (predicate.call(thisArg, entry, index, this)) kept[count++] = index;
      });
      return new StringVec(storeOf(this).derived(taken(before, kept.subarray(0, count))));
    } finally {
      before.dispose();
    }
  }

  /** A map of numbers from each distinct entry, in order of first appearance, to how often it occurs. A null is a `TypeError`. */
  counts(): StringMap<number, Exclude<T, null>> {
    refuseExtra("counts", 0, arguments);
    const store = storeOf(this);
    return new StringMap(
      store.derived(native.tableOfCounts(withoutNulls(store, "the vector")), kinds.map, numberValues),
    );
  }

  /** Like `counts`, on another thread, of the entries as they are at the call. */
  async countsAsync(options?: AbortOptions): Promise<StringMap<number, Exclude<T, null>>> {
    const [store, signal] = [storeOf(this), signalOption(options)];
    const table = await inBackground(
      (stop) => native.tableOfCounts(withoutNulls(store, "the vector"), stop),
      signal,
    );
    return new StringMap(store.derived(table, kinds.map, numberValues));
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    refuseExtra("clear", 0, arguments);
    storeOf(this).replace(native.vecCreate);
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): StringVec<T> {
    return new StringVec(storeOf(this).clone());
  }

  /** A copy of the entries from `start` up to `end`. Either may lie past the end, but `end` not before `start`. */
  slice(start = 0, end?: number): StringVec<T> {
    return new StringVec(
      storeOf(this).derived(
        native.vecSlice(storeOf(this).readable(), ...sliceArguments(this.length, start, end)),
      ),
    );
  }

  /** The entries at `indices`, which may repeat. */
  take(indices: Iterable<number>): StringVec<T> {
    refuseExtra("take", 1, arguments);
    const checked = indicesArgument(indices, "indices", this.length);
    return new StringVec(storeOf(this).derived(native.vecTake(storeOf(this).readable(), checked)));
  }

  /**
   * Sorts in place, in byte order, which is code point order. Nulls go last. With `compare` it sorts as an array
   * does, and as slowly: it makes a JS string of each entry.
   */
  sort(compare?: Comparator<NonNullable<T>>): this {
    if (compare === undefined) native.vecSort(storeOf(this).writable());
    else storeOf(this).replace(() => taken(this, orderBy(this, compare)));
    return this;
  }

  /**
   * Like `sort`, on other threads. Until that is done the vector reads in its old order, and an edit is
   * `ERR_READ_ONLY`. If it is disposed meanwhile, the promise rejects with `ERR_DISPOSED`.
   */
  async sortAsync(options?: AbortOptions): Promise<this> {
    await rework(storeOf(this), "sortAsync", native.vecSort, signalOption(options));
    return this;
  }

  /** Removes repeats in place. First occurrences stay, in their order. With `keyOf`, entries that have the same key are repeats. */
  dedupe(keyOf?: (entry: T, index: number) => unknown): this {
    if (keyOf === undefined) native.vecDedupe(storeOf(this).writable());
    else storeOf(this).replace(() => taken(this, firstByKey(this, keyOf)));
    return this;
  }

  /** Like `dedupe`, on other threads, as `sortAsync` is. */
  async dedupeAsync(options?: AbortOptions): Promise<this> {
    await rework(storeOf(this), "dedupeAsync", native.vecDedupe, signalOption(options));
    return this;
  }

  /**
   * Its entries as a JS array.
   * @throws `ERR_OUT_OF_MEMORY` if the JS heap could not hold them.
   */
  toArray(): T[] {
    refuseExtra("toArray", 0, arguments);
    return entriesToArray(this);
  }

  /** The same as `toArray`, but bytes are in hex, after `0x`. */
  toJSON(): (T extends Uint8Array ? string : T)[] {
    return storeOf(this).keys.isBytes ? toJson(this) : entriesToArray(this);
  }

  /**
   * Its entries as one JS string, with `separator` between them. A null counts as empty.
   * @throws `ERR_CAPACITY` if that is too long for a JS string.
   */
  join(separator: TextLike = ","): string {
    return joined(storeOf(this), separator);
  }

  /** Calls `callback` for each entry, as an array's `forEach` does. */
  forEach(callback: (entry: T, index: number, vec: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    const { length } = this;
    let index = 0;
    for (const entry of this) {
      if (index === length) return;
      callback.call(thisArg, entry, index++, this);
    }
  }

  /**
   * A JS array of what `callback` gives for each entry.
   * @throws `ERR_OUT_OF_MEMORY` if the results come to fill the JS heap.
   */
  map<Result>(callback: (entry: T, index: number, vec: this) => Result, thisArg?: unknown): Result[] {
    functionArgument(callback, "callback");
    return resultsOf(this, (entry: T, index) => callback.call(thisArg, entry, index, this));
  }

  /** Its entries, each after its index. */
  entries(): LazyIterator<[index: number, entry: T]> {
    refuseExtra("entries", 0, arguments);
    let index = 0;
    return byIndex(storeOf(this), (entry: T) => [index++, entry]);
  }

  /** Its entries. Like an array's, the iterator sees edits. */
  [Symbol.iterator](): LazyIterator<Settled<T>> {
    return byIndex(storeOf(this));
  }

  /**
   * Streams its entries, as they are now, as lines of UTF-8 that each end in LF. A file is replaced
   * atomically.
   * @throws `ERR_NOT_A_LINE`, before anything is written, if an entry is null or holds LF or CR.
   */
  async writeLines(destination: LineDestination, options?: WriteLinesOptions): Promise<void> {
    await writeLines(storeOf(this), destination, options);
  }

  /** @internal */
  [snapshotForC](): VecHandle {
    return native.clone(storeOf(this).readable<VecHandle>());
  }

  /** @internal */
  [lend](): [lender: unknown, vec: VecHandle] {
    return [native.lender(), storeOf(this).readableText("BorrowedVec")];
  }
}

type AnyOptions = StringVecOptions<KeysName>;

function storeFor(values: unknown, options: AnyOptions | undefined): Store {
  const checked = optionsArgument(options, optionNames);
  const codecs = codecsOf(checked);
  return vecOf(sourceOf(values, "values", "keys", codecs), vecKind(checked.nullable), codecs);
}

function taken(vec: Collection, indices: Uint32Array): VecHandle {
  return native.vecTake(storeOf(vec).readable(), indices);
}
