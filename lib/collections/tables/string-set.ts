import { native, type TableHandle } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import { functionArgument, iterableArgument } from "../../checks/arguments";
import { allocateBytes } from "../../checks/js-heap";
import { type BytesLike, type LossyOptions, type TextLike, textArgument } from "../../text/value";
import { Adoption } from "../adoption";
import { cloned, filled, readable, replaceStorage, writable } from "../collection";
import type { FilePath } from "../io/read-file";
import { kinds } from "../kinds";
import { repaired } from "../repaired";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import { StringVec } from "../string-vec";
import { toArray } from "../to-array";
import { addKeys, emptyTable, withTableOf } from "./keys";
import { Positions } from "./positions";
import { Table } from "./table";

/** What the methods of JS's `Set` take as another set: a `Set`, a `Map` or the like. Its keys must be text. */
export interface SetLike {
  /** The number of keys. */
  readonly size: number;
  /** Whether it holds the key. */
  has(key: never): boolean;
  /** Its keys. */
  keys(): Iterator<unknown>;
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
export class StringSet extends Table {
  readonly #positions = new Positions();

  /** The same as `from`, and empty by default. */
  constructor(keys?: Iterable<TextLike> | null, options?: LossyOptions);
  /** @internal */
  constructor(storage: Adoption);
  constructor(source?: Iterable<TextLike> | Adoption | null, options?: LossyOptions) {
    super(source instanceof Adoption ? source : new Adoption(emptyTable(), kinds.set));
    if (source !== undefined && source !== null && !(source instanceof Adoption)) {
      filled(this, () => addKeys(writable(this), repaired(source, "keys", options), "keys"));
    }
  }

  /** A set of `keys`. */
  static from(keys: Iterable<TextLike>, options?: LossyOptions): StringSet {
    return new StringSet(iterableArgument(keys, "keys"), options);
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
  static async load(path: FilePath): Promise<StringSet> {
    return new StringSet(await loaded(path, "StringSet"));
  }

  /** Adds `key`, unless it is there. */
  add(key: TextLike): this {
    native.tableAdd(writable(this), textArgument(key, "key"));
    return this;
  }

  /** Adds all of `keys` or, if that throws, none. */
  addAll(keys: Iterable<TextLike>): this {
    writable(this);
    if (keys instanceof StringVec) addKeys(writable(this), keys, "keys");
    else withTableOf(keys, "keys", (table) => native.tableAddAll(writable(this), table, new Uint32Array(0)));
    return this;
  }

  /** Whether it holds every one of `keys`. */
  hasAll(keys: Iterable<TextLike | null>): boolean {
    return !this.hasEach(keys).includes(0);
  }

  /** For each of `keys`, 1 if it holds that key and 0 if not. */
  hasEach(keys: Iterable<TextLike | null>): Uint8Array {
    // Null is what no set holds, so it stands in for a string with a lone surrogate too.
    const vec = keys instanceof StringVec ? keys : StringVec.from(findable(keys), { nullable: true });
    try {
      const found = allocateBytes(vec.length, "the result");
      native.tableHasEach(readable(this), readable(vec), found);
      return found;
    } finally {
      if (vec !== keys) vec.dispose();
    }
  }

  /** Removes `key`. Returns whether it was there. */
  delete(key: TextLike): boolean {
    const sought = textArgument(key, "key");
    this.#positions.compactIfSparse(writable(this));
    return native.tableErase(writable(this), sought) !== undefined;
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    replaceStorage(this, emptyTable);
    this.#positions.noteCleared();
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
    return filled(this.clone(), (copy) => addKeys(writable(copy), keysOf(other), "other"));
  }

  /** A new set of the keys in both, in the order of the smaller. */
  intersection(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  intersection(other: Iterable<TextLike>): StringSet;
  intersection(other: SetLike | Iterable<TextLike>): StringSet {
    return combined(this, other, native.tableIntersection);
  }

  /** A new set of the keys that `other` lacks. */
  difference(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  difference(other: Iterable<TextLike>): StringSet;
  difference(other: SetLike | Iterable<TextLike>): StringSet {
    return combined(this, other, native.tableDifference);
  }

  /** A new set of the keys in just one of the two. */
  symmetricDifference(other: SetLike): StringSet;
  /** The same with the keys of any iterable. */
  symmetricDifference(other: Iterable<TextLike>): StringSet;
  symmetricDifference(other: SetLike | Iterable<TextLike>): StringSet {
    return combined(this, other, native.tableSymmetricDifference);
  }

  /** Whether `other` holds all its keys. */
  isSubsetOf(other: SetLike | Iterable<TextLike>): boolean {
    return overlap(this, other).shared === this.size;
  }

  /** Whether it holds all the keys of `other`. */
  isSupersetOf(other: SetLike | Iterable<TextLike>): boolean {
    const { shared, theirs } = overlap(this, other);
    return shared === theirs;
  }

  /** Whether the two have no key in common. */
  isDisjointFrom(other: SetLike | Iterable<TextLike>): boolean {
    return overlap(this, other).shared === 0;
  }

  /** Calls `callback` for each key, as `Set`'s `forEach` does. */
  forEach(callback: (value: string, key: string, set: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const key of this) callback.call(thisArg, key, key, this);
  }

  /** Its keys, in order of insertion. */
  [Symbol.iterator](): LazyIterator<string> {
    return this.#positions.walk(this, (key) => key);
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
    return this.#positions.walk(this, (key) => [key, key]);
  }

  /** Its keys as an array. */
  toJSON(): string[] {
    return toArray(this, readable(this));
  }
}

function* findable(keys: Iterable<TextLike | null>): Iterable<TextLike | null> {
  for (const key of iterableArgument(keys, "keys"))
    yield typeof key === "string" && !key.isWellFormed() ? null : key;
}

function keysOf(other: SetLike | Iterable<unknown>): Iterable<unknown> {
  const isSetLike =
    !(other instanceof StringSet) &&
    typeof (other as Partial<SetLike> | null)?.keys === "function" &&
    typeof (other as Partial<SetLike>).has === "function";
  return isSetLike ? { [Symbol.iterator]: () => (other as SetLike).keys() } : (other as Iterable<unknown>);
}

function combined(
  set: StringSet,
  other: SetLike | Iterable<unknown>,
  combine: (a: TableHandle, b: TableHandle) => TableHandle,
): StringSet {
  const table = withTableOf(keysOf(other), "other", (theirs) => combine(readable(set), theirs));
  return new StringSet(new Adoption(table, kinds.set));
}

function overlap(set: StringSet, other: SetLike | Iterable<unknown>): { shared: number; theirs: number } {
  return withTableOf(keysOf(other), "other", (table) => {
    const ours = readable<TableHandle>(set);
    const theirs = native.tableSize(table);
    const shared =
      theirs < set.size ? native.tableCountPresent(ours, table) : native.tableCountPresent(table, ours);
    return { shared, theirs };
  });
}
