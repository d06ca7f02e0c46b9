import { native } from "../../binding";
import { isYes } from "../../binding/mailbox";
import { functionArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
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
import type { KeyOptions } from "../../codecs/options";
import type { AbortOptions } from "../../io/abort";
import type { AsyncSource } from "../../io/consume";
import type { FilePath } from "../../io/read-file";
import { linesOfSource } from "../../lines/read";
import type { LineSources } from "../../lines/sources";
import { intoKeys } from "../../lines/targets";
import { type LineDestination, type WriteLinesOptions, writeLines } from "../../lines/write";
import { deserialized, loaded } from "../../snapshots/read";
import { attached } from "../../snapshots/sharing";
import { comparable, storeOf } from "../../store/collection";
import { listedOrDigested } from "../../store/content";
import { kinds } from "../../store/kinds";
import type { SetLike } from "../../store/source";
import { Store } from "../../store/store";
import { toJson } from "../../store/to-array";
import type { LazyIterator } from "../../values/cell/iterator";
import type { BytesLike } from "../../values/text/value";
import type { LineOptions } from "../live-collection";
import { initialEntries } from "../live-collection";
import { addAll, keySetOf, keySetOfAsync } from "./build";
import { LiveTable } from "./live-table";
import * as algebra from "./set-algebra";
import { inKeyOrder } from "./sorted-keys";
import { walk } from "./walk";

/**
 * A `Set<string>` outside the JS heap, without the cap of 2^24 keys. It keeps the order of insertion, and
 * its iterators see edits as a `Set`'s do. Its methods for many keys at once make no JS strings when given
 * a `StringVec` or a `StringSet`.
 *
 * @example
 * const seen = StringSet.from(await StringVec.readLines("ids.txt"));
 * seen.has("65a1f0c2e4b0a1b2c3d4e5f6");
 */
export class StringSet<K extends Key = string> extends LiveTable<K> {
  /** The same as `from`, and empty by default. For keys of bytes it needs its type argument, which `from` does not. */
  constructor(keys?: Iterable<NoInfer<KeyLike<K>>> | null, options?: KeyOptions<KeysNameOf<K>>);
  /** @internal */
  constructor(store: Store);
  constructor(keys?: unknown, options?: KeyOptions) {
    super(keys instanceof Store ? keys : keySetOf(kinds.set, initialEntries(keys, "keys"), "keys", options));
  }

  /** A set of `keys`. */
  static from<Keys extends KeysName = undefined>(
    keys: Iterable<KeyInput<Keys>>,
    options?: KeyOptions<Keys>,
  ): StringSet<KeyOf<Keys>> {
    return new StringSet(keySetOf(kinds.set, keys, "keys", options));
  }

  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static async fromAsync<Keys extends KeysName = undefined>(
    keys: AsyncSource<KeyInput<Keys>>,
    options?: KeyOptions<Keys> & AbortOptions,
  ): Promise<StringSet<KeyOf<Keys>>> {
    return new StringSet(await keySetOfAsync(kinds.set, keys, "keys", options));
  }

  /** The distinct lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async readLines<Keys extends KeysName = undefined>(
    source: LineSources,
    options?: LineOptions<Keys>,
  ): Promise<StringSet<KeyOf<Keys>>> {
    return new StringSet(await linesOfSource(source, intoKeys(kinds.set), options));
  }

  /**
   * Reads the set that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<Keys extends KeysName = undefined>(
    handle: string,
    options?: KeysOption<Keys>,
  ): StringSet<KeyOf<Keys>> {
    return new StringSet(attached(handle, kinds.set, options));
  }

  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<Keys extends KeysName = undefined>(
    bytes: BytesLike,
    options?: KeysOption<Keys>,
  ): StringSet<KeyOf<Keys>> {
    return new StringSet(deserialized(bytes, kinds.set, options));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static async load<Keys extends KeysName = undefined>(
    path: FilePath,
    options?: KeysOption<Keys> & AbortOptions,
  ): Promise<StringSet<KeyOf<Keys>>> {
    return new StringSet(await loaded(path, kinds.set, options));
  }

  /** Adds `key`, unless it is there. */
  add(key: KeyLike<K>): this {
    if (arguments.length > 1) refuseExtra("add", 1, arguments);
    native.tableAdd(storeOf(this).toWrite(key, "key"));
    return this;
  }

  /** Adds all of `keys` or, if that throws, none. */
  addAll(keys: Iterable<KeyLike<K>>): this {
    refuseExtra("addAll", 1, arguments);
    addAll(storeOf(this), keys);
    return this;
  }

  /** Removes `key`. Returns whether it was there. */
  delete(key: KeyLike<K>): boolean {
    if (arguments.length > 1) refuseExtra("delete", 1, arguments);
    return isYes(native.tableErase(storeOf(this).toWrite(key, "key")));
  }

  // Only with two signatures does a method pass for the generic one of `ReadonlySet`.
  /** A new `StringSet` of the keys in either. */
  union(other: SetLike): StringSet<Settled<K>>;
  /** The same with the keys of any iterable. */
  union(other: Iterable<KeyLike<K>>): StringSet<Settled<K>>;
  union(other: unknown): StringSet<Settled<K>> {
    refuseExtra("union", 1, arguments);
    return new StringSet(algebra.union(this, other));
  }

  /** Like `union`, while the event loop goes on, and with an async iterable too. */
  async unionAsync(other: SetLike | AsyncSource<KeyLike<K>>, options?: AbortOptions): Promise<StringSet<K>> {
    return new StringSet(await algebra.unionAsync(this, other, options));
  }

  /** A new `StringSet` of the keys in both, in the order of the smaller. */
  intersection(other: SetLike): StringSet<Settled<K>>;
  /** The same with the keys of any iterable. */
  intersection(other: Iterable<KeyLike<K>>): StringSet<Settled<K>>;
  intersection(other: unknown): StringSet<Settled<K>> {
    refuseExtra("intersection", 1, arguments);
    return new StringSet(algebra.intersection(this, other));
  }

  /** A new `StringSet` of the keys that `other` lacks. */
  difference(other: SetLike | Iterable<KeyLike<K>>): StringSet<Settled<K>> {
    refuseExtra("difference", 1, arguments);
    return new StringSet(algebra.difference(this, other));
  }

  /** A new `StringSet` of the keys in just one of the two. */
  symmetricDifference(other: SetLike): StringSet<Settled<K>>;
  /** The same with the keys of any iterable. */
  symmetricDifference(other: Iterable<KeyLike<K>>): StringSet<Settled<K>>;
  symmetricDifference(other: unknown): StringSet<Settled<K>> {
    refuseExtra("symmetricDifference", 1, arguments);
    return new StringSet(algebra.symmetricDifference(this, other));
  }

  /** Whether `other` holds all its keys. */
  isSubsetOf(other: SetLike | Iterable<KeyLike<K>>): boolean {
    refuseExtra("isSubsetOf", 1, arguments);
    return algebra.isSubset(this, other);
  }

  /** Whether it holds all the keys of `other`. */
  isSupersetOf(other: SetLike | Iterable<KeyLike<K>>): boolean {
    refuseExtra("isSupersetOf", 1, arguments);
    return algebra.isSuperset(this, other);
  }

  /** Whether the two have no key in common. */
  isDisjointFrom(other: SetLike | Iterable<KeyLike<K>>): boolean {
    refuseExtra("isDisjointFrom", 1, arguments);
    return algebra.isDisjoint(this, other);
  }

  /** Calls `callback` for each key, as `Set`'s `forEach` does. */
  forEach(callback: (value: K, key: K, set: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const key of this) callback.call(thisArg, key, key, this);
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): StringSet<K> {
    return new StringSet(storeOf(this).clone());
  }

  /** Its keys, in order of insertion. */
  [Symbol.iterator](): LazyIterator<Settled<K>> {
    return walk(storeOf(this), (key: K) => key);
  }

  /** Its keys. */
  keys(): LazyIterator<K> {
    refuseExtra("keys", 0, arguments);
    return this[Symbol.iterator]();
  }

  /** Its keys, as `Set`'s `values` gives them. */
  values(): LazyIterator<K> {
    refuseExtra("values", 0, arguments);
    return this[Symbol.iterator]();
  }

  /** Each key twice, as `Set`'s `entries` gives them. */
  entries(): LazyIterator<[K, K]> {
    refuseExtra("entries", 0, arguments);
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
