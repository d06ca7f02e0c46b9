import { native } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import { indexArgument, iterableArgument } from "../../checks/arguments";
import { allocateBuffer } from "../../checks/js-heap";
import type { BytesLike, LossyOptions, TextLike } from "../../text/value";
import type { Adoption } from "../adoption";
import { byIndex, entryAt } from "../batches";
import type { AbortOptions } from "../io/abort";
import type { AsyncSource } from "../io/consume";
import type { FilePath } from "../io/read-file";
import type { ByteKeys, ByteKeysFor, Key, KeyLike, KeyOptions, TextKeys } from "../key-rules";
import { kinds } from "../kinds";
import type { ReadLinesOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import type { LineSource } from "../lines/sources";
import {
  cloned,
  replaceStorage,
  requireSameKeys,
  rulesOf,
  toRead,
  toWrite,
  writable,
} from "../native-collection";
import { repaired } from "../repaired";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import type { AnyArgument, Statics } from "../statics";
import { StringVec } from "../string-vec";
import { toJson } from "../to-array";
import { emptyStorage, fill, isVec, withoutNulls } from "../vec-storage";
import { storageOf, storageOfAsync } from "./keys";
import { emptyTable } from "./storage";
import { Table } from "./table";

/** The members of `Interner`. */
class InternerClass<K extends Key = string> extends Table<K> {
  /** @internal */
  static override get name(): string {
    return "Interner";
  }

  /** @internal */
  constructor(source?: Iterable<unknown> | Adoption | null, options?: KeyOptions) {
    super(storageOf(kinds.interner, source, "texts", options));
  }

  /** For keys of bytes. */
  static from<K extends Uint8Array = Uint8Array>(
    texts: Iterable<KeyLike<K>>,
    options: ByteKeysFor<K>,
  ): Interner<K>;
  /** An interner that has interned `texts`, in order. */
  static from(texts: Iterable<TextLike>, options?: TextKeys & LossyOptions): Interner;
  static from(texts: Iterable<unknown>, options?: KeyOptions): Interner<Key> {
    return new Interner(storageOf(kinds.interner, iterableArgument(texts, "texts"), "texts", options));
  }

  /** For keys of bytes. */
  static fromAsync<K extends Uint8Array = Uint8Array>(
    texts: AsyncSource<KeyLike<K>>,
    options: ByteKeysFor<K> & AbortOptions,
  ): Promise<Interner<K>>;
  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static fromAsync(
    texts: AsyncSource<TextLike>,
    options?: TextKeys & LossyOptions & AbortOptions,
  ): Promise<Interner>;
  static async fromAsync(
    texts: AsyncSource<unknown>,
    options?: KeyOptions & AbortOptions,
  ): Promise<Interner<Key>> {
    return new Interner(await storageOfAsync(kinds.interner, texts, "texts", options));
  }

  /** Interns the lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async readLines(source: LineSource, options?: ReadLinesOptions): Promise<Interner> {
    return new Interner(await linesOfSource(source, kinds.interner, options));
  }

  /** For keys of bytes. */
  static attach<K extends Uint8Array = Uint8Array>(handle: string, options: ByteKeysFor<K>): Interner<K>;
  /**
   * Reads the interner that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach(handle: string): Interner;
  static attach(handle: string, options?: ByteKeys): Interner<Key> {
    return new Interner(attached(handle, "Interner", options));
  }

  /** For keys of bytes. */
  static deserialize<K extends Uint8Array = Uint8Array>(
    bytes: BytesLike,
    options: ByteKeysFor<K>,
  ): Interner<K>;
  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize(bytes: BytesLike): Interner;
  static deserialize(bytes: BytesLike, options?: ByteKeys): Interner<Key> {
    return new Interner(deserialized(bytes, "Interner", options));
  }

  /** For keys of bytes. */
  static load<K extends Uint8Array = Uint8Array>(
    path: FilePath,
    options: AbortOptions & ByteKeysFor<K>,
  ): Promise<Interner<K>>;
  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load(path: FilePath, options?: TextKeys & AbortOptions): Promise<Interner>;
  static async load(path: FilePath, options?: AbortOptions): Promise<Interner<Key>> {
    return new Interner(await loaded(path, "Interner", options));
  }

  /** The id of `text`, which is the next free one if it is new. */
  intern(text: KeyLike<K>): number {
    return native.tableAdd(toWrite(this, text, "text"));
  }

  /** The id of each of `texts`. It interns all or, if it throws, none. For a `StringVec` it makes no JS strings. */
  internAll(texts: Iterable<KeyLike<K>>): Uint32Array {
    const rules = rulesOf(this);
    requireSameKeys(texts, "texts", rules);
    const vec = new StringVec(emptyStorage(isVec(texts), rules.holdsBytes));
    try {
      fill(vec, repaired(iterableArgument(texts, "texts"), "texts", rules.repairs));
      const ids = new Uint32Array(allocateBuffer(4 * vec.length, false));
      native.tableAddAll(writable(this), withoutNulls(vec, "texts"), ids);
      return ids;
    } finally {
      vec.dispose();
    }
  }

  /** The id of `text`, or undefined if it has not been interned. */
  idOf(text: KeyLike<K>): number | undefined {
    return native.tableFind(toRead(this, text, "text"));
  }

  /**
   * The string with this id.
   * @throws RangeError if there is none.
   */
  resolve(id: number): K {
    return entryAt(this, indexArgument(id, "id", this.size));
  }

  /** Forgets every string, and frees its memory. Ids start from 0 again. */
  clear(): this {
    replaceStorage(this, emptyTable);
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): Interner<K> {
    return new Interner(cloned(this));
  }

  /** Its strings, in order of id. */
  [Symbol.iterator](): LazyIterator<K> {
    return byIndex(this);
  }

  /** Its strings as an array, in order of id. Keys of bytes are in hex, after `0x`. */
  toJSON(): string[] {
    return toJson(this);
  }
}

/**
 * Gives each distinct string an id, counting from 0. An id lasts until `clear`, and is the same in a clone,
 * a shared snapshot and a saved one.
 *
 * @example
 * const cities = new Interner();
 * cities.resolve(cities.intern("Kraków")); // "Kraków"
 */
export interface Interner<K extends Key = string> extends InternerClass<K> {}

/** The type of `Interner` itself. */
export interface InternerConstructor extends Statics<typeof InternerClass, Interner<AnyArgument>> {
  /** For keys of bytes. It needs its type argument, which `from` does not. */
  new <K extends Key = string>(
    texts: Iterable<BytesLike> | null | undefined,
    options: ByteKeysFor<K>,
  ): Interner<K>;
  /** The same as `from`, and empty by default. */
  new (texts?: Iterable<TextLike> | null, options?: TextKeys & LossyOptions): Interner;
  /** @internal */
  new <K extends Key = string>(storage: Adoption): Interner<K>;
}

/** Makes an {@link (Interner:interface)}. */
export const Interner: InternerConstructor = InternerClass;
