import { native } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import { functionArgument, iterableArgument } from "../../checks/arguments";
import type { BytesLike, LossyOptions, TextLike } from "../../text/value";
import { Adoption } from "../adoption";
import { listedOrDigested } from "../content";
import type { AbortOptions } from "../io/abort";
import type { AsyncSource } from "../io/consume";
import type { FilePath } from "../io/read-file";
import { kinds } from "../kinds";
import type { ReadLinesOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import type { LineSource } from "../lines/sources";
import {
  cloned,
  comparable,
  filled,
  isRepairing,
  replaceStorage,
  textFor,
  toWrite,
  writable,
} from "../native-collection";
import { repaired } from "../repaired";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import { StringVec } from "../string-vec";
import { toArray } from "../to-array";
import { hasEach } from "./has-each";
import { addKeys, tableOf, tableOfAsync, withSetOf } from "./keys";
import {
  difference,
  intersection,
  isDisjoint,
  isSubset,
  isSuperset,
  keysOf,
  type SetLike,
  symmetricDifference,
} from "./set-algebra";
import { inKeyOrder } from "./sorted-keys";
import { emptyTable } from "./storage";
import { Table } from "./table";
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
export class StringSet extends Table {
  /** The same as `from`, and empty by default. */
  constructor(keys?: Iterable<TextLike> | null, options?: LossyOptions);
  /** @internal */
  constructor(storage: Adoption);
  constructor(source?: Iterable<TextLike> | Adoption | null, options?: LossyOptions) {
    super(source instanceof Adoption ? source : new Adoption(tableOf(source, "keys", options), kinds.set));
  }

  /** A set of `keys`. */
  static from(keys: Iterable<TextLike>, options?: LossyOptions): StringSet {
    return new StringSet(iterableArgument(keys, "keys"), options);
  }

  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static async fromAsync(
    keys: AsyncSource<TextLike>,
    options?: LossyOptions & AbortOptions,
  ): Promise<StringSet> {
    return new StringSet(new Adoption(await tableOfAsync(keys, "keys", options), kinds.set));
  }

  /** The distinct lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async readLines(source: LineSource, options?: ReadLinesOptions): Promise<StringSet> {
    return new StringSet(await linesOfSource(source, kinds.set, options));
  }

  /**
   * Reads the set that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach(handle: string): StringSet {
    return new StringSet(attached(handle, "StringSet"));
  }

  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize(bytes: BytesLike): StringSet {
    return new StringSet(deserialized(bytes, "StringSet"));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static async load(path: FilePath, options?: AbortOptions): Promise<StringSet> {
    return new StringSet(await loaded(path, "StringSet", options));
  }

  /** Adds `key`, unless it is there. */
  add(key: TextLike): this {
    native.tableAdd(toWrite(this, textFor(this, key, "key")));
    return this;
  }

  /** Adds all of `keys` or, if that throws, none. */
  addAll(keys: Iterable<TextLike>): this {
    writable(this);
    if (keys instanceof StringVec) addKeys(writable(this), keys, "keys");
    else
      withSetOf(repaired(keys, "keys", isRepairing(this)), "keys", (table) =>
        native.tableAddAll(writable(this), table, new Uint32Array(0)),
      );
    return this;
  }

  /** Whether it holds every one of `keys`. */
  hasAll(keys: Iterable<TextLike | null>): boolean {
    return !this.hasEach(keys).includes(0);
  }

  /** For each of `keys`, 1 if it holds that key and 0 if not. */
  hasEach(keys: Iterable<TextLike | null>): Uint8Array {
    return hasEach(this, keys);
  }

  /** Removes `key`. Returns whether it was there. */
  delete(key: TextLike): boolean {
    const sought = textFor(this, key, "key");
    return native.tableErase(toWrite(this, sought));
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    replaceStorage(this, emptyTable);
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): StringSet {
    return new StringSet(cloned(this));
  }

  /** A new set of the keys in either. */
  union(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  union(other: Iterable<TextLike>): StringSet;
  union(other: SetLike | Iterable<TextLike>): StringSet {
    return filled(this.clone(), (copy) => addKeys(writable(copy), keysOf(this, other), "other"));
  }

  /** A new set of the keys in both, in the order of the smaller. */
  intersection(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  intersection(other: Iterable<TextLike>): StringSet;
  intersection(other: SetLike | Iterable<TextLike>): StringSet {
    return new StringSet(intersection(this, other));
  }

  /** A new set of the keys that `other` lacks. */
  difference(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  difference(other: Iterable<TextLike>): StringSet;
  difference(other: SetLike | Iterable<TextLike>): StringSet {
    return new StringSet(difference(this, other));
  }

  /** A new set of the keys in just one of the two. */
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

  /** Its keys, in order of insertion. */
  [Symbol.iterator](): LazyIterator<string> {
    return walk(this, (key) => key);
  }

  /** Its keys. */
  keys(): LazyIterator<string> {
    return this[Symbol.iterator]();
  }

  /** Its keys, as `Set`'s `values` gives them. */
  values(): LazyIterator<string> {
    return this[Symbol.iterator]();
  }

  /** Each key twice, as `Set`'s `entries` gives them. */
  entries(): LazyIterator<[string, string]> {
    return walk(this, (key) => [key, key]);
  }

  /** @internal */
  override [comparable](): unknown {
    return listedOrDigested(inKeyOrder(this, (key) => key));
  }

  /** Its keys as an array. */
  toJSON(): string[] {
    return toArray(this);
  }
}
