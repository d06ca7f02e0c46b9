import { native } from "../../binding";
import { isYes } from "../../binding/mailbox";
import { functionArgument, iterableArgument } from "../../checks/arguments";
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
import { type AffixOptions, longestAffix } from "../../store/affixes";
import { comparable, storeOf } from "../../store/collection";
import { listedOrDigested } from "../../store/content";
import { hasEach } from "../../store/has-each";
import { kinds } from "../../store/kinds";
import type { SetLike } from "../../store/source";
import type { Store } from "../../store/store";
import { toJson } from "../../store/to-array";
import type { LazyIterator } from "../../values/cell/iterator";
import type { BytesLike, LossyOptions, TextLike } from "../../values/text/value";
import { LiveCollection } from "../live-collection";
import type { AnyArgument, Statics } from "../statics";
import { addAll, clear, keySetOf, keySetOfAsync } from "./build";
import * as algebra from "./set-algebra";
import { inKeyOrder } from "./sorted-keys";
import { walk } from "./walk";

/** The members of `StringSet`. */
class StringSetClass<K extends Key = string> extends LiveCollection {
  /** @internal */
  static override get name(): string {
    return "StringSet";
  }

  /** @internal */
  constructor(source?: Iterable<unknown> | Store | null, options?: KeyOptions) {
    super(keySetOf(kinds.set, source, "keys", options));
  }

  /** For keys of bytes. */
  static from<K extends Uint8Array = Uint8Array>(
    keys: Iterable<KeyLike<K>>,
    options: ByteKeysFor<K>,
  ): StringSet<K>;
  /** A set of `keys`. */
  static from(keys: Iterable<TextLike>, options?: TextKeys & LossyOptions): StringSet;
  static from(keys: Iterable<unknown>, options?: KeyOptions): StringSet<Key> {
    return new StringSet(keySetOf(kinds.set, iterableArgument(keys, "keys"), "keys", options));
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
    return new StringSet(await keySetOfAsync(kinds.set, keys, "keys", options));
  }

  /** For keys of bytes. */
  static readLines<K extends Uint8Array = Uint8Array>(
    source: LineSources,
    options: ByteKeysFor<K> & DecodeOption & ReadLinesOptions,
  ): Promise<StringSet<K>>;
  /** The distinct lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static readLines(source: LineSources, options?: TextKeys & ReadLinesOptions): Promise<StringSet>;
  static async readLines(source: LineSources, options?: AnyReadOptions): Promise<StringSet<Key>> {
    return new StringSet(await linesOfSource(source, intoKeys(kinds.set), options));
  }

  /** For keys of bytes. */
  static attach<K extends Uint8Array = Uint8Array>(handle: string, options: ByteKeysFor<K>): StringSet<K>;
  /**
   * Reads the set that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach(handle: string): StringSet;
  static attach(handle: string, options?: ByteKeys): StringSet<Key> {
    return new StringSet(attached(handle, kinds.set, options));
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
    return new StringSet(deserialized(bytes, kinds.set, options));
  }

  /** For keys of bytes. */
  static load<K extends Uint8Array = Uint8Array>(
    path: FilePath,
    options: AbortOptions & ByteKeysFor<K>,
  ): Promise<StringSet<K>>;
  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static load(path: FilePath, options?: TextKeys & AbortOptions): Promise<StringSet>;
  static async load(path: FilePath, options?: AbortOptions): Promise<StringSet<Key>> {
    return new StringSet(await loaded(path, kinds.set, options));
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

  /** Adds `key`, unless it is there. */
  add(key: KeyLike<K>): this {
    if (arguments.length > 1) refuseExtra("add", 1, arguments);
    native.tableAdd(storeOf(this).toWrite(key, "key"));
    return this;
  }

  /** Adds all of `keys` or, if that throws, none. */
  addAll(keys: Iterable<KeyLike<K>>): this {
    addAll(storeOf(this), keys);
    return this;
  }

  /** Removes `key`. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    if (arguments.length > 1) refuseExtra("delete", 1, arguments);
    return isYes(native.tableErase(storeOf(this).toWrite(key, "key")));
  }

  /** A new `StringSet` of the keys in either. */
  union(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  union(other: Iterable<KeyLike<K>>): StringSet<K>;
  union(other: unknown): StringSet<K> {
    return new StringSet(algebra.union(this, other));
  }

  /** Like `union`, while the event loop goes on, and with an async iterable too. */
  async unionAsync(other: SetLike | AsyncSource<KeyLike<K>>, options?: AbortOptions): Promise<StringSet<K>> {
    return new StringSet(await algebra.unionAsync(this, other, options));
  }

  /** A new `StringSet` of the keys in both, in the order of the smaller. */
  intersection(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  intersection(other: Iterable<KeyLike<K>>): StringSet<K>;
  intersection(other: unknown): StringSet<K> {
    return new StringSet(algebra.intersection(this, other));
  }

  /** A new `StringSet` of the keys that `other` lacks. */
  difference(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  difference(other: Iterable<KeyLike<K>>): StringSet<K>;
  difference(other: unknown): StringSet<K> {
    return new StringSet(algebra.difference(this, other));
  }

  /** A new `StringSet` of the keys in just one of the two. */
  symmetricDifference(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  symmetricDifference(other: Iterable<KeyLike<K>>): StringSet<K>;
  symmetricDifference(other: unknown): StringSet<K> {
    return new StringSet(algebra.symmetricDifference(this, other));
  }

  /** Whether `other` holds all its keys. */
  isSubsetOf(other: SetLike | Iterable<KeyLike<K>>): boolean {
    return algebra.isSubset(this, other);
  }

  /** Whether it holds all the keys of `other`. */
  isSupersetOf(other: SetLike | Iterable<KeyLike<K>>): boolean {
    return algebra.isSuperset(this, other);
  }

  /** Whether the two have no key in common. */
  isDisjointFrom(other: SetLike | Iterable<KeyLike<K>>): boolean {
    return algebra.isDisjoint(this, other);
  }

  /** Calls `callback` for each key, as `Set`'s `forEach` does. */
  forEach(callback: (value: K, key: K, set: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const key of this) callback.call(thisArg, key, key, this);
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    clear(storeOf(this));
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): StringSet<K> {
    return new StringSet(storeOf(this).clone());
  }

  /** Its keys, in order of insertion. */
  [Symbol.iterator](): LazyIterator<K> {
    return walk(storeOf(this), (key: K) => key);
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
    return walk(storeOf(this), (key: K) => [key, key]);
  }

  /** Streams its keys, in order of insertion, as `StringVec#writeLines` does. */
  async writeLines(destination: LineDestination, options?: WriteLinesOptions): Promise<void> {
    await writeLines(storeOf(this), destination, options);
  }

  /** @internal */
  override [comparable](): unknown {
    return listedOrDigested(inKeyOrder(storeOf(this), (key) => key));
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
export interface StringSet<K extends Key = string> extends StringSetClass<K> {}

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
  new <K extends Key = string>(store: Store): StringSet<K>;
}

/** Makes a {@link (StringSet:interface)}. */
export const StringSet = StringSetClass as StringSetConstructor;
