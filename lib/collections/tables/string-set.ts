import { native } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import { iterableArgument } from "../../checks/arguments";
import type { BytesLike, LossyOptions, TextLike } from "../../text/value";
import type { Adoption } from "../adoption";
import { listedOrDigested } from "../content";
import type { AbortOptions } from "../io/abort";
import type { AsyncSource } from "../io/consume";
import type { FilePath } from "../io/read-file";
import type { ByteKeys, ByteKeysFor, Key, KeyLike, KeyOptions, TextKeys } from "../key-rules";
import { kinds } from "../kinds";
import type { ReadLinesOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import type { LineSource } from "../lines/sources";
import { cloned, comparable, replaceStorage, rulesOf, toWrite, writable } from "../native-collection";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import type { AnyArgument, Statics } from "../statics";
import { toJson } from "../to-array";
import { isVec } from "../vec-storage";
import { addKeys, storageOf, storageOfAsync, withSetOf } from "./keys";
import { defineSetMethods, type SetMethods } from "./set-methods";
import { inKeyOrder } from "./sorted-keys";
import { emptyTable } from "./storage";
import { Table } from "./table";
import { walk } from "./walk";

/** The members of `StringSet`. */
class StringSetClass<K extends Key = string> extends Table<K> {
  /** @internal */
  static override get name(): string {
    return "StringSet";
  }

  /** @internal */
  constructor(source?: Iterable<unknown> | Adoption | null, options?: KeyOptions) {
    super(storageOf(kinds.set, source, "keys", options));
  }

  /** For keys of bytes. */
  static from<K extends Uint8Array = Uint8Array>(
    keys: Iterable<KeyLike<K>>,
    options: ByteKeysFor<K>,
  ): StringSet<K>;
  /** A set of `keys`. */
  static from(keys: Iterable<TextLike>, options?: TextKeys & LossyOptions): StringSet;
  static from(keys: Iterable<unknown>, options?: KeyOptions): StringSet<Key> {
    return new StringSet(storageOf(kinds.set, iterableArgument(keys, "keys"), "keys", options));
  }

  /** For keys of bytes. */
  static fromAsync<K extends Uint8Array = Uint8Array>(
    keys: AsyncSource<KeyLike<K>>,
    options: ByteKeysFor<K> & AbortOptions,
  ): Promise<StringSet<K>>;
  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static fromAsync(
    keys: AsyncSource<TextLike>,
    options?: TextKeys & LossyOptions & AbortOptions,
  ): Promise<StringSet>;
  static async fromAsync(
    keys: AsyncSource<unknown>,
    options?: KeyOptions & AbortOptions,
  ): Promise<StringSet<Key>> {
    return new StringSet(await storageOfAsync(kinds.set, keys, "keys", options));
  }

  /** The distinct lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async readLines(source: LineSource, options?: ReadLinesOptions): Promise<StringSet> {
    return new StringSet(await linesOfSource(source, kinds.set, options));
  }

  /** For keys of bytes. */
  static attach<K extends Uint8Array = Uint8Array>(handle: string, options: ByteKeysFor<K>): StringSet<K>;
  /**
   * Reads the set that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach(handle: string): StringSet;
  static attach(handle: string, options?: ByteKeys): StringSet<Key> {
    return new StringSet(attached(handle, "StringSet", options));
  }

  /** For keys of bytes. */
  static deserialize<K extends Uint8Array = Uint8Array>(
    bytes: BytesLike,
    options: ByteKeysFor<K>,
  ): StringSet<K>;
  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize(bytes: BytesLike): StringSet;
  static deserialize(bytes: BytesLike, options?: ByteKeys): StringSet<Key> {
    return new StringSet(deserialized(bytes, "StringSet", options));
  }

  /** For keys of bytes. */
  static load<K extends Uint8Array = Uint8Array>(
    path: FilePath,
    options: AbortOptions & ByteKeysFor<K>,
  ): Promise<StringSet<K>>;
  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load(path: FilePath, options?: TextKeys & AbortOptions): Promise<StringSet>;
  static async load(path: FilePath, options?: AbortOptions): Promise<StringSet<Key>> {
    return new StringSet(await loaded(path, "StringSet", options));
  }

  /** Adds `key`, unless it is there. */
  add(key: KeyLike<K>): this {
    native.tableAdd(toWrite(this, key, "key"));
    return this;
  }

  /** Adds all of `keys` or, if that throws, none. */
  addAll(keys: Iterable<KeyLike<K>>): this {
    writable(this);
    if (isVec(keys)) addKeys(writable(this), keys, "keys", rulesOf(this));
    else
      withSetOf(keys, "keys", rulesOf(this), (table) =>
        native.tableAddAll(writable(this), table, new Uint32Array(0)),
      );
    return this;
  }

  /** Removes `key`. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    return native.tableErase(toWrite(this, key, "key"));
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    replaceStorage(this, emptyTable);
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): StringSet<K> {
    return new StringSet(cloned(this));
  }

  /** Its keys, in order of insertion. */
  [Symbol.iterator](): LazyIterator<K> {
    return walk(this, (key: K) => key);
  }

  /** Its keys. */
  keys(): LazyIterator<K> {
    return this[Symbol.iterator]();
  }

  /** Its keys, as `Set`'s `values` gives them. */
  values(): LazyIterator<K> {
    return this[Symbol.iterator]();
  }

  /** Each key twice, as `Set`'s `entries` gives them. */
  entries(): LazyIterator<[K, K]> {
    return walk(this, (key: K) => [key, key]);
  }

  /** @internal */
  override [comparable](): unknown {
    return listedOrDigested(inKeyOrder(this, (key) => key));
  }

  /** Its keys as an array. Keys of bytes are in hex, after `0x`. */
  toJSON(): string[] {
    return toJson(this);
  }
}

/**
 * A `Set<string>` outside the JS heap, without the cap of 2^24 keys. It keeps the order of insertion, and
 * its iterators see edits as a `Set`'s do. Its methods for many keys at once make no JS strings when given
 * a `StringVec` or a `StringSet`.
 *
 * @example
 * const seen = StringSet.from(await StringVec.readLines("ids.txt"));
 * seen.has("65a1f0c2e4b0a1b2c3d4e5f6");
 */
export interface StringSet<K extends Key = string> extends StringSetClass<K>, SetMethods<K> {}

/** The type of `StringSet` itself. */
export interface StringSetConstructor extends Statics<typeof StringSetClass, StringSet<AnyArgument>> {
  /** For keys of bytes. It needs its type argument, which `from` does not. */
  new <K extends Key = string>(
    keys: Iterable<BytesLike> | null | undefined,
    options: ByteKeysFor<K>,
  ): StringSet<K>;
  /** The same as `from`, and empty by default. */
  new (keys?: Iterable<TextLike> | null, options?: TextKeys & LossyOptions): StringSet;
  /** @internal */
  new <K extends Key = string>(storage: Adoption): StringSet<K>;
}

/** Makes a {@link (StringSet:interface)}. */
export const StringSet = StringSetClass as StringSetConstructor;

defineSetMethods(StringSet.prototype, (storage) => new StringSet(storage));
