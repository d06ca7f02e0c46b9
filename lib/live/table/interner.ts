import { native } from "../../binding";
import { answerIfAny, answerOf, isYes } from "../../binding/mailbox";
import { functionArgument, indexArgument, iterableArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import type { ByteKeys, ByteKeysFor, Key, KeyLike, TextKeys } from "../../codecs/keys";
import type { KeyOptions } from "../../codecs/options";
import type { AbortOptions } from "../../io/abort";
import type { AsyncSource } from "../../io/consume";
import type { FilePath } from "../../io/read-file";
import type { AnyReadOptions, DecodeOption, ReadLinesOptions } from "../../lines/options";
import { linesOfSource } from "../../lines/read";
import type { LineSources } from "../../lines/sources";
import { intoKeys } from "../../lines/targets";
import { type LineDestination, type WriteLinesOptions, writeLines } from "../../lines/write";
import { deserialized, loaded } from "../../snapshots/read";
import { attached } from "../../snapshots/sharing";
import { byIndex, entryAt } from "../../store/batches";
import { storeOf } from "../../store/collection";
import { hasEach } from "../../store/has-each";
import { kinds } from "../../store/kinds";
import type { Store } from "../../store/store";
import { toJson } from "../../store/to-array";
import type { LazyIterator } from "../../values/cell/iterator";
import type { BytesLike, LossyOptions, TextLike } from "../../values/text/value";
import { LiveCollection } from "../live-collection";
import type { AnyArgument, Statics } from "../statics";
import { clear, internAll, keySetOf, keySetOfAsync } from "./build";

/** The members of `Interner`. */
class InternerClass<K extends Key = string> extends LiveCollection {
  /** @internal */
  static override get name(): string {
    return "Interner";
  }

  /** @internal */
  constructor(source?: Iterable<unknown> | Store | null, options?: KeyOptions) {
    super(keySetOf(kinds.interner, source, "texts", options));
  }

  /** For keys of bytes. */
  static from<K extends Uint8Array = Uint8Array>(
    texts: Iterable<KeyLike<K>>,
    options: ByteKeysFor<K>,
  ): Interner<K>;
  /** An interner that has interned `texts`, in order. */
  static from(texts: Iterable<TextLike>, options?: TextKeys & LossyOptions): Interner;
  static from(texts: Iterable<unknown>, options?: KeyOptions): Interner<Key> {
    return new Interner(keySetOf(kinds.interner, iterableArgument(texts, "texts"), "texts", options));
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
    return new Interner(await keySetOfAsync(kinds.interner, texts, "texts", options));
  }

  /** For keys of bytes. */
  static readLines<K extends Uint8Array = Uint8Array>(
    source: LineSources,
    options: ByteKeysFor<K> & DecodeOption & ReadLinesOptions,
  ): Promise<Interner<K>>;
  /** Interns the lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static readLines(source: LineSources, options?: TextKeys & ReadLinesOptions): Promise<Interner>;
  static async readLines(source: LineSources, options?: AnyReadOptions): Promise<Interner<Key>> {
    return new Interner(await linesOfSource(source, intoKeys(kinds.interner), options));
  }

  /** For keys of bytes. */
  static attach<K extends Uint8Array = Uint8Array>(handle: string, options: ByteKeysFor<K>): Interner<K>;
  /**
   * Reads the interner that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach(handle: string): Interner;
  static attach(handle: string, options?: ByteKeys): Interner<Key> {
    return new Interner(attached(handle, kinds.interner, options));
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
    return new Interner(deserialized(bytes, kinds.interner, options));
  }

  /** For keys of bytes. */
  static load<K extends Uint8Array = Uint8Array>(
    path: FilePath,
    options: AbortOptions & ByteKeysFor<K>,
  ): Promise<Interner<K>>;
  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load(path: FilePath, options?: TextKeys & AbortOptions): Promise<Interner>;
  static async load(path: FilePath, options?: AbortOptions): Promise<Interner<Key>> {
    return new Interner(await loaded(path, kinds.interner, options));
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

  /** The id of `text`, which is the next free one if it is new. */
  intern(text: KeyLike<K>): number {
    if (arguments.length > 1) refuseExtra("intern", 1, arguments);
    return answerOf(native.tableAdd(storeOf(this).toWrite(text, "text")));
  }

  /** The id of each of `texts`. It interns all or, if it throws, none. For a `StringVec` it makes no JS strings. */
  internAll(texts: Iterable<KeyLike<K>>): Uint32Array<ArrayBuffer> {
    return internAll(storeOf(this), texts);
  }

  /** The id of `text`, or undefined if it has not been interned. */
  idOf(text: KeyLike<K>): number | undefined {
    return answerIfAny(native.tableFind(storeOf(this).toRead(text, "text")));
  }

  /**
   * The string with this id.
   * @throws RangeError if there is none.
   */
  resolve(id: number): K {
    return entryAt(storeOf(this), indexArgument(id, "id", this.size));
  }

  /** Forgets every string, and frees its memory. Ids start from 0 again. */
  clear(): this {
    clear(storeOf(this));
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): Interner<K> {
    return new Interner(storeOf(this).clone());
  }

  /** Its strings, in order of id. */
  [Symbol.iterator](): LazyIterator<K> {
    return byIndex(storeOf(this));
  }

  /** Its strings. */
  keys(): LazyIterator<K> {
    return this[Symbol.iterator]();
  }

  /** Each string, and then its id, so that `new Map(interner.entries())` finds an id by its string. */
  entries(): LazyIterator<[text: K, id: number]> {
    let id = 0;
    return byIndex(storeOf(this), (text: K) => [text, id++]);
  }

  /** Calls `callback` for each string and its id, those that are interned on the way included. */
  forEach(callback: (text: K, id: number, interner: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [text, id] of this.entries()) callback.call(thisArg, text, id, this);
  }

  /** Streams its keys, in the order of their ids, as `StringVec#writeLines` does. */
  async writeLines(destination: LineDestination, options?: WriteLinesOptions): Promise<void> {
    await writeLines(storeOf(this), destination, options);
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
  new <K extends Key = string>(store: Store): Interner<K>;
}

/** Makes an {@link (Interner:interface)}. */
export const Interner: InternerConstructor = InternerClass;
