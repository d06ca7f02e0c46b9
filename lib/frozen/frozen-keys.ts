import { type FrozenHandle, native } from "../binding";
import type { LazyIterator } from "../cell/iterator";
import { indexArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { admitArray } from "../checks/js-heap";
import { optionsArgument } from "../checks/options";
import { Adoption } from "../collections/adoption";
import { type AbortOptions, signalOption } from "../collections/io/abort";
import { inBackground } from "../collections/io/background";
import type { Key, KeyLike } from "../collections/key-rules";
import { holdsBytes, keyFor, NativeCollection, readable, toRead } from "../collections/native-collection";
import { type NearestOptions, type Neighbour, nearestBy } from "../collections/nearest";
import { hasEach } from "../collections/tables/has-each";
import { overheadOf } from "../collections/to-array";
import type { TextLike } from "../text/value";
import { type KeyBounds, type KeyRange, rankOf, ranksWithin, walk } from "./range";

/** Room for the ranks of the prefixes of any ordinary text. */
const fewRanks = new Uint32Array(64);

/**
 * The base of `FrozenSet` and `FrozenMap`: distinct keys in byte order, in a file that never changes.
 *
 * Any query throws `ERR_BAD_SNAPSHOT` if a page that it reads is damaged, and `ERR_CORRUPTED` once the file has
 * been overwritten or truncated in place.
 */
export abstract class FrozenKeys<K extends Key> extends NativeCollection {
  /** There is no public constructor: use `open` or `fromBytes`. */
  protected constructor(storage: never) {
    if (!((storage as unknown) instanceof Adoption)) {
      const { name } = new.target;
      throw codedError(
        "ERR_INVALID_ARG_TYPE",
        `make a file with ${name}.write(), and read it with ${name}.open()`,
      );
    }
    super(storage);
  }

  /** The number of keys. */
  get size(): number {
    return native.entryCount(readable(this));
  }

  /** Whether it holds `key`. */
  has(key: KeyLike<K>): boolean {
    return native.frozenSeek(toRead(this, key, "key")) >= 0;
  }

  /** Whether it holds every one of `keys`. */
  hasAll(keys: Iterable<KeyLike<K> | null>): boolean {
    return !hasEach(this, keys).includes(0);
  }

  /** For each of `keys`, 1 if it holds that key and 0 if not. */
  hasEach(keys: Iterable<KeyLike<K> | null>): Uint8Array {
    return hasEach(this, keys);
  }

  /** The rank of `key` in byte order, from 0, or -1. Ranks are dense ids, and `at` is their inverse. */
  indexOf(key: KeyLike<K>): number {
    return Math.max(-1, native.frozenSeek(toRead(this, key, "key")));
  }

  /**
   * The key with this rank.
   * @throws RangeError if there is none.
   */
  at(index: number): K {
    return this.#keyAt(indexArgument(index, "index", this.size));
  }

  /**
   * Its keys, or those in `range`, in byte order.
   * @example
   * [...words.keys({ prefix: "un", limit: 10 })];
   */
  keys(range?: KeyRange<K>): LazyIterator<K> {
    return walk(this, range, (key: K) => key);
  }

  /** How many keys are within `range`, in O(log n). */
  count(range?: KeyBounds<K>): number {
    const [start, end] = ranksWithin(this, optionsArgument(range, ["prefix", "from", "to"], "range"));
    return end - start;
  }

  /** The highest key that is not above `key`, or undefined. */
  floor(key: KeyLike<K>): K | undefined {
    const place = native.frozenSeek(toRead(this, key, "key"));
    return place === -1 ? undefined : this.#keyAt(place < 0 ? -2 - place : place);
  }

  /** The lowest key that is not below `key`, or undefined. */
  ceiling(key: KeyLike<K>): K | undefined {
    const rank = rankOf(this, key, "key");
    return rank < this.size ? this.#keyAt(rank) : undefined;
  }

  /** The keys that `text` starts with, shortest first. `text` itself counts. */
  prefixesOf(text: KeyLike<K>): K[] {
    const file = readable<FrozenHandle>(this);
    const sought = keyFor(this, text, "text");
    const length = native.frozenPrefixesOf(file, sought, Infinity, fewRanks);
    let ranks = fewRanks;
    if (length > ranks.length) {
      admitArray(length, overheadOf(this, false) + Buffer.byteLength(sought));
      ranks = new Uint32Array(length);
      native.frozenPrefixesOf(file, sought, length, ranks);
    }
    const prefixes: K[] = [];
    for (let at = length - 1; at >= 0; at--) prefixes.push(this.#keyAt(ranks[at]));
    return prefixes;
  }

  /**
   * The longest key that `text` starts with, or undefined.
   * @example
   * routes.longestPrefixOf("/users/42/posts"); // "/users/"
   */
  longestPrefixOf(text: KeyLike<K>): K | undefined {
    const found = native.frozenPrefixesOf(readable(this), keyFor(this, text, "text"), 1, fewRanks);
    return found === 0 ? undefined : this.#keyAt(fewRanks[0]);
  }

  /**
   * The keys closest to `query` by edit distance: closest first, and then by rank. With a small `maxDistance` or
   * `limit` it skips most keys unread.
   */
  nearest(query: TextLike, options?: NearestOptions): Neighbour[] {
    return nearestBy(native.frozenNearest, this, query, options);
  }

  /**
   * Checks every checksum and the whole structure, on another thread. It may be used or disposed meanwhile.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  async verify(options?: AbortOptions): Promise<void> {
    const signal = signalOption(options);
    await inBackground((stop) => native.frozenVerify(readable(this), stop), signal);
  }

  #keyAt(rank: number): K {
    return native.frozenKeyAt(readable(this), rank, holdsBytes(this)) as K;
  }
}
