import { functionArgument } from "../checks/arguments";
import { refuseExtra } from "../checks/extra-arguments";
import type { Key, KeyInput, KeyLike, KeyOf, KeysName, KeysOption } from "../codecs/keys";
import { keysOption } from "../codecs/options";
import type { AbortOptions } from "../io/abort";
import type { AsyncSource } from "../io/consume";
import type { FilePath } from "../io/read-file";
import type { DecodeOption, ReadLinesOptions } from "../lines/options";
import type { LineSources } from "../lines/sources";
import { type LineDestination, type WriteLinesOptions, writeLines } from "../lines/write";
import * as algebra from "../live/table/set-algebra";
import { StringSet } from "../live/table/string-set";
import { storeOf } from "../store/collection";
import { kinds } from "../store/kinds";
import type { SetLike } from "../store/source";
import { toJson } from "../store/to-array";
import type { LazyIterator } from "../values/cell/iterator";
import type { BytesLike, TextLike } from "../values/text/value";
import { freezeLines } from "./from-lines";
import { FrozenKeys } from "./frozen-keys";
import { expected, frozenAt, frozenCopyOf } from "./open";
import { type KeyRange, walk } from "./range";
import { mergeFrozen, writeFrozen } from "./write";
import type { ExceptOption, FrozenWriteOptions, MergeSource } from "./write-options";

/**
 * An immutable, ordered set of strings that is a file. It opens at once, and all the processes that open it share
 * one copy in memory.
 *
 * @example
 * await FrozenSet.write("hosts.frozen", hosts);
 * FrozenSet.open("hosts.frozen").has("ads.example.com");
 */
export class FrozenSet<K extends Key = string> extends FrozenKeys<K> {
  /**
   * Sorts `keys`, drops repeats, and replaces the file atomically, while the event loop goes on. Whoever has the
   * old file open goes on reading that.
   */
  static async write<Keys extends KeysName = undefined>(
    path: FilePath,
    keys: AsyncSource<KeyInput<Keys>>,
    options?: KeysOption<Keys> & FrozenWriteOptions,
  ): Promise<void> {
    await writeFrozen(kinds.frozenSet, path, keys, options);
  }

  /**
   * Like `write`, with the lines of sources of any size, which are read as by `StringVec.readLines`.
   * @example
   * await FrozenSet.writeFromLines("hosts.frozen", ["a.txt", "b.gz"], { format: "hosts", minSize: 10_000 });
   */
  static async writeFromLines(
    path: FilePath,
    source: LineSources,
    options?: ReadLinesOptions & FrozenWriteOptions & KeysOption & DecodeOption,
  ): Promise<void> {
    await freezeLines(kinds.frozenSet, path, source, options);
  }

  /**
   * Like `write`, with the keys of all `sources`. Frozen ones are not sorted again, and one may be the file at `path`.
   * @example
   * await FrozenSet.merge("hosts.frozen", ["hosts.frozen", added], { except: removed });
   */
  static async merge(
    path: FilePath,
    sources: readonly MergeSource<TextLike | BytesLike>[],
    options?: FrozenWriteOptions & KeysOption & ExceptOption,
  ): Promise<void> {
    await mergeFrozen(kinds.frozenSet, path, sources, options);
  }

  /**
   * Maps a file that `write` made, in O(1).
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static open<Keys extends KeysName = undefined>(
    path: FilePath,
    options?: KeysOption<Keys>,
  ): FrozenSet<KeyOf<Keys>> {
    return new FrozenSet(expected(keysOption(options), frozenAt(path), kinds.frozenSet, "open") as never);
  }

  /** Like `open`, from a private copy of a file's bytes. */
  static fromBytes<Keys extends KeysName = undefined>(
    bytes: BytesLike,
    options?: KeysOption<Keys>,
  ): FrozenSet<KeyOf<Keys>> {
    return new FrozenSet(
      expected(keysOption(options), frozenCopyOf(bytes), kinds.frozenSet, "fromBytes") as never,
    );
  }

  // Only with two signatures does a method pass for the generic one of `ReadonlySet`.
  /** A new `StringSet` of the keys in either. */
  union(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  union(other: Iterable<KeyLike<K>>): StringSet<K>;
  union(other: unknown): StringSet<K> {
    refuseExtra("union", 1, arguments);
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
    refuseExtra("intersection", 1, arguments);
    return new StringSet(algebra.intersection(this, other));
  }

  /** A new `StringSet` of the keys that `other` lacks. */
  difference(other: SetLike | Iterable<KeyLike<K>>): StringSet<K> {
    refuseExtra("difference", 1, arguments);
    return new StringSet(algebra.difference(this, other));
  }

  /** A new `StringSet` of the keys in just one of the two. */
  symmetricDifference(other: SetLike): StringSet<K>;
  /** The same with the keys of any iterable. */
  symmetricDifference(other: Iterable<KeyLike<K>>): StringSet<K>;
  symmetricDifference(other: unknown): StringSet<K> {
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

  /** Its keys, in byte order. */
  [Symbol.iterator](): LazyIterator<K> {
    return this.keys();
  }

  /** The same as `keys`. */
  values(range?: KeyRange<K>): LazyIterator<K> {
    return this.keys(range);
  }

  /** Each key twice, as `Set`'s `entries` gives them. */
  entries(range?: KeyRange<K>): LazyIterator<[K, K]> {
    return walk(storeOf(this), range, (key: K) => [key, key]);
  }

  /** Streams its keys, in byte order, as `StringVec#writeLines` does. */
  async writeLines(destination: LineDestination, options?: WriteLinesOptions): Promise<void> {
    await writeLines(storeOf(this), destination, options);
  }

  /** Its keys as an array. Keys of bytes are in hex, after `0x`. */
  toJSON(): string[] {
    return toJson(this);
  }
}
