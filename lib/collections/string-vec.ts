import { native, type VecHandle } from "../binding";
import { assign, Cell } from "../cell/cell";
import {
  byteArrayArgument,
  countArgument,
  functionArgument,
  indexArgument,
  indicesArgument,
  iterableArgument,
} from "../checks/arguments";
import { codedError } from "../checks/errors";
import { allocateIndices } from "../checks/js-heap";
import { optionsArgument } from "../checks/options";
import { type CStr, viewAsCStr, withoutNul } from "../ffi/c-str";
import { snapshotForC } from "../ffi/cstr-array";
import {
  type BytesLike,
  type LossyOptions,
  repairedText,
  sliceArguments,
  type TextLike,
  Value,
} from "../text/value";
import { Adoption } from "./adoption";
import { entryAt } from "./batches";
import { type Comparator, firstByKey, orderBy } from "./by-callback";
import { type AbortOptions, signalArgument, signalOption } from "./io/abort";
import { inBackground } from "./io/background";
import { type AsyncSource, consume } from "./io/consume";
import type { FilePath } from "./io/read-file";
import { IterableVec } from "./iterable-vec";
import {
  type ByteKeys,
  type ByteKeysFor,
  type Key,
  type KeyLike,
  keyOptionNames,
  keyRules,
  refuseOptionsFirst,
  type TextKeys,
} from "./key-rules";
import { kinds } from "./kinds";
import type { ReadLinesOptions } from "./lines/options";
import { linesOfBytes, linesOfSource } from "./lines/read";
import type { LineSource } from "./lines/sources";
import { type WriteLinesOptions, writeLines } from "./lines/write";
import {
  cloned,
  derived,
  filled,
  filledAsync,
  keyFor,
  keySetOf,
  type NativeCollection,
  readable,
  readableText,
  replaceStorage,
  requireSameKeys,
  writable,
} from "./native-collection";
import { repaired } from "./repaired";
import { rework } from "./rework";
import type { OfText } from "./searchable-vec";
import { attached } from "./sharing";
import { deserialized, loaded } from "./snapshots/read";
import type { AnyArgument, Statics } from "./statics";
import { StringMap } from "./tables/string-map";
import { append, emptyStorage, fill, isNullable, withoutNulls } from "./vec-storage";

const maxLength = 2 ** 32 - 2;

const optionNames = ["nullable", ...keyOptionNames] as const;

/** The method that `BorrowedVec` in another addon calls. The name is part of that contract. */
const lend = Symbol.for("strcell.lend");

/** Options for making a `StringVec`. */
export interface StringVecOptions extends LossyOptions {
  /** Lets it hold `null` too, in the same 24 bytes. */
  nullable?: boolean;
}

/** The members of `StringVec`. */
class StringVecClass<T extends Key | null = string> extends IterableVec<T> {
  /** @internal */
  static override get name(): string {
    return "StringVec";
  }

  /** @internal */
  constructor(source?: Iterable<unknown> | Adoption | null, options?: AnyOptions) {
    if (!(source instanceof Adoption)) refuseOptionsFirst(source, optionNames);
    const checked = optionsArgument(options, optionNames);
    const { holdsBytes, repairs } = keyRules(checked);
    super(source instanceof Adoption ? source : emptyStorage(checked.nullable, holdsBytes));
    if (source !== undefined && source !== null && !(source instanceof Adoption)) {
      filled(this, () => fill(this, repaired(source, "values", repairs)));
    }
  }

  /** A vector of bytes. */
  static from<K extends Uint8Array = Uint8Array>(
    values: Iterable<KeyLike<K>>,
    options: ByteKeysFor<K> & { nullable?: false },
  ): StringVec<K>;
  /** A vector of bytes that may also hold `null`. */
  static from<K extends Uint8Array = Uint8Array>(
    values: Iterable<KeyLike<K> | null>,
    options: ByteKeysFor<K> & { nullable: boolean },
  ): StringVec<K | null>;
  /** A vector of `values`. From another vector, a set, a frozen set or an interner it makes no JS strings. */
  static from(
    values: Iterable<TextLike>,
    options?: TextKeys & StringVecOptions & { nullable?: false },
  ): StringVec;
  /** A vector that may also hold `null`. */
  static from(
    values: Iterable<TextLike | null>,
    options: TextKeys & StringVecOptions,
  ): StringVec<string | null>;
  static from(values: Iterable<unknown>, options?: AnyOptions): AnyVec {
    return new StringVec(
      iterableArgument(values as Iterable<TextLike>, "values"),
      options as StringVecOptions,
    );
  }

  /** For a vector of bytes. */
  static fromAsync<K extends Uint8Array = Uint8Array>(
    values: AsyncSource<KeyLike<K>>,
    options: ByteKeysFor<K> & AbortOptions & { nullable?: false },
  ): Promise<StringVec<K>>;
  /** For a vector of bytes that may also hold `null`. */
  static fromAsync<K extends Uint8Array = Uint8Array>(
    values: AsyncSource<KeyLike<K> | null>,
    options: ByteKeysFor<K> & AbortOptions & { nullable: boolean },
  ): Promise<StringVec<K | null>>;
  /** Like `from`, while the event loop goes on, and from an async iterable too. Each item is one entry. */
  static fromAsync(
    values: AsyncSource<TextLike>,
    options?: TextKeys & StringVecOptions & AbortOptions & { nullable?: false },
  ): Promise<StringVec>;
  /** A vector that may also hold `null`. */
  static fromAsync(
    values: AsyncSource<TextLike | null>,
    options: TextKeys & StringVecOptions & AbortOptions,
  ): Promise<StringVec<string | null>>;
  static async fromAsync(values: AsyncSource<unknown>, options?: AnyOptions & AbortOptions): Promise<AnyVec> {
    const checked = optionsArgument(options, [...optionNames, "signal"]);
    const [rules, signal, keys] = [keyRules(checked), signalArgument(checked.signal), keySetOf(values)];
    requireSameKeys(values, "values", rules);
    return filledAsync<AnyVec>(
      new StringVec(emptyStorage(checked.nullable, rules.holdsBytes)),
      async (vec) => {
        if (values instanceof StringVec) return fill(vec, values);
        if (keys === undefined) {
          return consume(values, "values", signal, (value) =>
            append(vec, rules.repairs ? repairedText(value) : value, "each of values"),
          );
        }
        const copied = await inBackground((stop) => native.vecOfKeys(keys, stop), signal);
        replaceStorage(vec, () => copied);
      },
    );
  }

  /**
   * The lines in `bytes`. LF, CRLF and CR each end one, and the last needs no ending.
   * @throws `ERR_INVALID_UTF8` or `ERR_INVALID_UTF16`, with the `line`, unless `lossy`.
   */
  static fromLines(bytes: BytesLike, options?: ReadLinesOptions): StringVec {
    // A view, since `onProgress` may edit a value while it is read.
    const source = bytes instanceof Value ? bytes.asBytes() : byteArrayArgument(withoutNul(bytes), "bytes");
    return new StringVec(linesOfBytes(source, kinds.vec, options));
  }

  /** Like `fromLines`, from a file or a stream of any size, which may be compressed. */
  static async readLines(source: LineSource, options?: ReadLinesOptions): Promise<StringVec> {
    return new StringVec(await linesOfSource(source, kinds.vec, options));
  }

  /** For keys of bytes. */
  static attach<T extends Uint8Array | null = Uint8Array>(
    handle: string,
    options: ByteKeysFor<T>,
  ): StringVec<T>;
  /**
   * Reads the vector that another thread shared, in O(1). It is read-only, and nullable if that one was.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<T extends string | null = string>(handle: string): StringVec<T>;
  static attach(handle: string, options?: ByteKeys): StringVec<Key | null> {
    return new StringVec(attached(handle, "StringVec", options));
  }

  /** For keys of bytes. */
  static deserialize<T extends Uint8Array | null = Uint8Array>(
    bytes: BytesLike,
    options: ByteKeysFor<T>,
  ): StringVec<T>;
  /**
   * Opens what `serialize` gave. It is nullable if the original was.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<T extends string | null = string>(bytes: BytesLike): StringVec<T>;
  static deserialize(bytes: BytesLike, options?: ByteKeys): StringVec<Key | null> {
    return new StringVec(deserialized(bytes, "StringVec", options));
  }

  /** For keys of bytes. */
  static load<T extends Uint8Array | null = Uint8Array>(
    path: FilePath,
    options: AbortOptions & ByteKeysFor<T>,
  ): Promise<StringVec<T>>;
  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load<T extends string | null = string>(
    path: FilePath,
    options?: TextKeys & AbortOptions,
  ): Promise<StringVec<T>>;
  static async load(path: FilePath, options?: AbortOptions): Promise<StringVec<Key | null>> {
    return new StringVec(await loaded(path, "StringVec", options));
  }

  /** Whether it may hold `null`. */
  get isNullable(): boolean {
    return isNullable(this);
  }

  /** Appends each of `texts`. */
  push(this: OfText, ...texts: (TextLike | T)[]): this;
  /** The same for text or bytes. */
  push(...texts: (KeyLike<T> | T)[]): this;
  push(...texts: unknown[]): this {
    if (texts.length === 1) return append(this, texts[0], "text");
    const length = native.vecLength(writable(this));
    try {
      for (const text of texts) append(this, text, "text");
      return this;
    } catch (error) {
      native.vecTruncate(writable(this), length);
      throw error;
    }
  }

  /** Removes and returns the last entry, or undefined if it is empty. */
  pop(): T | undefined {
    const last = native.vecLength(writable(this)) - 1;
    if (last < 0) return undefined;
    const entry = this.at(last);
    native.vecTruncate(writable(this), last);
    return entry;
  }

  /** The entry at `index`. */
  at(index: number): T {
    return entryAt(this, indexArgument(index, "index", this.length));
  }

  /** Replaces the entry at `index`. */
  set(this: OfText, index: number, text: TextLike | T): this;
  /** The same for text or bytes. */
  set(index: number, text: KeyLike<T> | T): this;
  set(index: number, text: unknown): this {
    indexArgument(index, "index", this.length);
    if (text === null && this.isNullable) native.vecSetNull(writable(this), index);
    else native.vecSet(writable(this), index, keyFor(this, text, "text"));
    return this;
  }

  /**
   * A copy of the entry at `index` as a C string; for a null entry null, which FFI passes as `NULL`.
   * @throws `ERR_INTERIOR_NUL`
   */
  cstr(index: number): CStr | Exclude<T, Key> {
    const vec = readable<VecHandle>(this);
    indexArgument(index, "index", this.length);
    const view = viewAsCStr(assign(new Cell(), native.cellFromEntry, vec, index));
    return view.length === 1 && this.at(index) === null ? (null as Exclude<T, Key>) : view;
  }

  /**
   * Checks that it may grow by `additional` entries. It allocates nothing: a vector grows a page at a time, and
   * never moves what it holds.
   * @throws `ERR_CAPACITY`
   */
  reserve(additional: number): this {
    const length = native.vecLength(writable(this)) + countArgument(additional, "additional");
    if (length <= maxLength) return this;
    throw codedError("ERR_CAPACITY", `a vector holds at most ${maxLength} entries, not ${length}`);
  }

  /** Reverses it in place. */
  reverse(): this {
    replaceStorage(this, () => taken(this, allocateIndices(this.length).reverse()));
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
      return new StringVec(derived(this, taken(before, kept.subarray(0, count))));
    } finally {
      before.dispose();
    }
  }

  /** A map of numbers from each distinct entry, in order of first appearance, to how often it occurs. A null is a `TypeError`. */
  counts(this: OfText): StringMap<number>;
  /** The same for text or bytes. */
  counts(): StringMap<number, T extends Uint8Array ? Uint8Array : T extends string ? string : never>;
  counts(): StringMap<number, Key> {
    return new StringMap(
      derived(this, native.tableOfCounts(withoutNulls(this, "the vector")), kinds.numberMap),
    );
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    replaceStorage(this, native.vecCreate);
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): StringVec<T> {
    return new StringVec(cloned(this));
  }

  /** A copy of the entries from `start` up to `end`. Either may lie past the end, but `end` not before `start`. */
  slice(start = 0, end?: number): StringVec<T> {
    return new StringVec(
      derived(this, native.vecSlice(readable(this), ...sliceArguments(this.length, start, end))),
    );
  }

  /** The entries at `indices`, which may repeat. */
  take(indices: Iterable<number>): StringVec<T> {
    const checked = indicesArgument(indices, "indices", this.length);
    return new StringVec(derived(this, native.vecTake(readable(this), checked)));
  }

  /**
   * Sorts in place, in byte order, which is code point order. Nulls go last. With `compare` it sorts as an array
   * does, and as slowly: it makes a JS string of each entry.
   */
  sort(this: OfText, compare?: Comparator): this;
  /** The same for text or bytes. */
  sort(compare?: Comparator<NonNullable<T>>): this;
  sort(compare?: Comparator<never>): this {
    replaceStorage(this, () =>
      compare === undefined ? native.vecSorted(readable(this)) : taken(this, orderBy(this, compare)),
    );
    return this;
  }

  /**
   * Like `sort`, on other threads. Until that is done the vector reads in its old order, and an edit is
   * `ERR_READ_ONLY`. If it is disposed meanwhile, the promise rejects with `ERR_DISPOSED`.
   */
  async sortAsync(options?: AbortOptions): Promise<this> {
    await rework(this, "sortAsync", native.vecSorted, signalOption(options));
    return this;
  }

  /** Removes repeats in place. First occurrences stay, in their order. With `keyOf`, entries that have the same key are repeats. */
  dedupe(keyOf?: (entry: T, index: number) => unknown): this {
    replaceStorage(this, () =>
      keyOf === undefined ? native.vecDeduped(readable(this)) : taken(this, firstByKey(this, keyOf)),
    );
    return this;
  }

  /** Like `dedupe`, on other threads, as `sortAsync` is. */
  async dedupeAsync(options?: AbortOptions): Promise<this> {
    await rework(this, "dedupeAsync", native.vecDeduped, signalOption(options));
    return this;
  }

  /**
   * Streams its entries, as they are now, as lines of UTF-8 that each end in LF. A file is replaced
   * atomically.
   * @throws `ERR_NOT_A_LINE`, before anything is written, if an entry is null or holds LF or CR.
   */
  async writeLines(
    destination: FilePath | NodeJS.WritableStream | WritableStream<Uint8Array>,
    options?: WriteLinesOptions,
  ): Promise<void> {
    await writeLines(readableText(this, "writeLines"), destination, options);
  }

  /** @internal */
  [snapshotForC](): VecHandle {
    return native.clone(readable<VecHandle>(this));
  }

  /** @internal */
  [lend](): [lender: unknown, vec: VecHandle] {
    return [native.lender(), readableText(this, "BorrowedVec")];
  }
}

/**
 * An array of strings, 24 bytes each, outside the JS heap. An index outside it is a `RangeError`.
 *
 * @example
 * const words = await StringVec.readLines("words.txt");
 * await words.dedupe().sort().writeLines("sorted.txt");
 */
export interface StringVec<T extends Key | null = string> extends StringVecClass<T> {}

/** The type of `StringVec` itself. */
export interface StringVecConstructor extends Statics<typeof StringVecClass, StringVec<AnyArgument>> {
  /** A vector of bytes. It needs its type argument, which `from` does not. */
  new <T extends Key | null = string>(
    values: Iterable<BytesLike | NoInfer<T>> | null | undefined,
    options: ByteKeysFor<NoInfer<T>> & { nullable?: boolean },
  ): StringVec<T>;
  /** The same as `from`, and empty by default. */
  new <T extends string | null = string>(
    values?: Iterable<TextLike | T> | null,
    options?: TextKeys & StringVecOptions,
  ): StringVec<T>;
  /** @internal */
  new <T extends Key | null = string>(storage: Adoption): StringVec<T>;
}

/** Makes a {@link (StringVec:interface)}. */
export const StringVec: StringVecConstructor = StringVecClass;

type AnyVec = StringVec<Key | null>;
type AnyOptions = StringVecOptions & Partial<ByteKeys>;

function taken(vec: NativeCollection, indices: Uint32Array): VecHandle {
  return native.vecTake(readable(vec), indices);
}
