import { native } from "../binding";
import type { LazyIterator } from "../cell/iterator";
import { functionArgument } from "../checks/arguments";
import { optionsArgument } from "../checks/options";
import type { AsyncSource } from "../collections/io/consume";
import type { FilePath } from "../collections/io/read-file";
import { kinds } from "../collections/kinds";
import { derived, filled, isKeySet, readable, writable } from "../collections/native-collection";
import { adderTo, addKeys, nativeKeys } from "../collections/tables/keys";
import {
  difference,
  intersection,
  isDisjoint,
  isSubset,
  isSuperset,
  keysOf,
  type SetLike,
  symmetricDifference,
} from "../collections/tables/set-algebra";
import { StringSet } from "../collections/tables/string-set";
import { toArray } from "../collections/to-array";
import type { BytesLike, TextLike } from "../text/value";
import { FrozenKeys } from "./frozen-keys";
import { adopted, copied, mapped } from "./open";
import { type KeyRange, walk } from "./range";
import { type FrozenWriteOptions, writeFrozen, writeOptionNames } from "./write";

/**
 * An immutable, ordered set of strings that is a file. It opens at once, and all the processes that open it share
 * one copy in memory.
 *
 * @example
 * await FrozenSet.write("hosts.frozen", hosts);
 * FrozenSet.open("hosts.frozen").has("ads.example.com");
 */
export class FrozenSet extends FrozenKeys {
  /**
   * Sorts `keys`, drops repeats, and replaces the file atomically, while the event loop goes on. Whoever has the
   * old file open goes on reading that.
   */
  static async write(
    path: FilePath,
    keys: AsyncSource<TextLike>,
    options?: FrozenWriteOptions,
  ): Promise<void> {
    await writeFrozen(
      path,
      {
        source: keys,
        name: "keys",
        valueType: "none",
        storage: nativeKeys(keys, "keys"),
        adderTo: (table, lossy) => adderTo(table, "keys", lossy),
      },
      optionsArgument(options, writeOptionNames),
    );
  }

  /**
   * Maps a file that `write` made, in O(1).
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static open(path: FilePath): FrozenSet {
    return new FrozenSet(adopted(mapped(path), "FrozenSet", "open") as never);
  }

  /** Like `open`, from a private copy of a file's bytes. */
  static fromBytes(bytes: BytesLike): FrozenSet {
    return new FrozenSet(adopted(copied(bytes), "FrozenSet", "fromBytes") as never);
  }

  /** @internal */
  override get [isKeySet](): boolean {
    return true;
  }

  /** A `StringSet` of the keys in either. */
  union(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  union(other: Iterable<TextLike>): StringSet;
  union(other: SetLike | Iterable<TextLike>): StringSet {
    return filled(new StringSet(derived(this, native.tableOfKeys(readable(this)), kinds.set)), (set) =>
      addKeys(writable(set), keysOf(this, other), "other"),
    );
  }

  /** A `StringSet` of the keys in both, in the order of the smaller. */
  intersection(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  intersection(other: Iterable<TextLike>): StringSet;
  intersection(other: SetLike | Iterable<TextLike>): StringSet {
    return new StringSet(intersection(this, other));
  }

  /** A `StringSet` of the keys that `other` lacks. */
  difference(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  difference(other: Iterable<TextLike>): StringSet;
  difference(other: SetLike | Iterable<TextLike>): StringSet {
    return new StringSet(difference(this, other));
  }

  /** A `StringSet` of the keys in just one of the two. */
  symmetricDifference(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  symmetricDifference(other: Iterable<TextLike>): StringSet;
  symmetricDifference(other: SetLike | Iterable<TextLike>): StringSet {
    return new StringSet(symmetricDifference(this, other));
  }

  /** Whether `other` holds all its keys. */
  isSubsetOf(other: SetLike | Iterable<TextLike>): boolean {
    return isSubset(this, other);
  }

  /** Whether it holds all the keys of `other`. */
  isSupersetOf(other: SetLike | Iterable<TextLike>): boolean {
    return isSuperset(this, other);
  }

  /** Whether the two have no key in common. */
  isDisjointFrom(other: SetLike | Iterable<TextLike>): boolean {
    return isDisjoint(this, other);
  }

  /** Calls `callback` for each key, as `Set`'s `forEach` does. */
  forEach(callback: (value: string, key: string, set: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const key of this) callback.call(thisArg, key, key, this);
  }

  /** Its keys, in byte order. */
  [Symbol.iterator](): LazyIterator<string> {
    return this.keys();
  }

  /** The same as `keys`. */
  values(range?: KeyRange): LazyIterator<string> {
    return this.keys(range);
  }

  /** Each key twice, as `Set`'s `entries` gives them. */
  entries(range?: KeyRange): LazyIterator<[string, string]> {
    return walk(this, range, (key) => [key, key]);
  }

  /** Its keys as an array. */
  toJSON(): string[] {
    return toArray(this);
  }
}
