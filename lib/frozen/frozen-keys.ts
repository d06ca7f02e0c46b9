import { native } from "../binding";
import { answerOf } from "../binding/mailbox";
import { indexArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { refuseExtra } from "../checks/extra-arguments";
import type { Key, KeyLike } from "../codecs/keys";
import { type AbortOptions, signalOption } from "../io/abort";
import { inBackground } from "../io/background";
import { type AffixOptions, longestAffix } from "../store/affixes";
import { Collection, storeOf } from "../store/collection";
import { hasEach } from "../store/has-each";
import { type NearestOptions, type Neighbour, nearestBy } from "../store/nearest";
import { Store } from "../store/store";
import type { LazyIterator } from "../values/cell/iterator";
import type { TextLike } from "../values/text/value";
import { prefixesOf } from "./prefixes";
import { countWithin, type KeyBounds, type KeyRange, keyAt, rankOf, walk } from "./range";

/**
 * The base of `FrozenSet` and `FrozenMap`: distinct keys in byte order, in a file that never changes.
 *
 * Any query throws `ERR_BAD_SNAPSHOT` if a page that it reads is damaged, and `ERR_CORRUPTED` once the file has
 * been overwritten or truncated in place.
 */
export abstract class FrozenKeys<K extends Key> extends Collection {
  /** There is no public constructor: use `open` or `fromBytes`. */
  protected constructor(store: never) {
    if (!((store as unknown) instanceof Store)) {
      const { name } = new.target;
      throw codedError(
        "ERR_INVALID_ARG_TYPE",
        `make a file with ${name}.write(), and read it with ${name}.open()`,
      );
    }
    super(store);
  }

  /** The number of keys. */
  get size(): number {
    return native.entryCount(storeOf(this).readable());
  }

  /** Whether it holds `key`. */
  has(key: KeyLike<K>): boolean {
    return answerOf(native.frozenSeek(storeOf(this).toRead(key, "key"))) >= 0;
  }

  /** Whether it holds every one of `keys`. */
  hasAll(keys: Iterable<KeyLike<K> | null>): boolean {
    refuseExtra("hasAll", 1, arguments);
    return !hasEach(this, keys).includes(0);
  }

  /** For each of `keys`, 1 if it holds that key and 0 if not. */
  hasEach(keys: Iterable<KeyLike<K> | null>): Uint8Array<ArrayBuffer> {
    refuseExtra("hasEach", 1, arguments);
    return hasEach(this, keys);
  }

  /** The rank of `key` in byte order, from 0, or -1. Ranks are dense ids, and `at` is their inverse. */
  indexOf(key: KeyLike<K>): number {
    refuseExtra("indexOf", 1, arguments);
    return Math.max(-1, answerOf(native.frozenSeek(storeOf(this).toRead(key, "key"))));
  }

  /**
   * The key with this rank.
   * @throws RangeError if there is none.
   */
  at(index: number): K {
    return keyAt<K>(storeOf(this), indexArgument(index, "index", this.size));
  }

  /**
   * Its keys, or those in `range`, in byte order.
   * @example
   * [...words.keys({ prefix: "un", limit: 10 })];
   */
  keys(range?: KeyRange<K>): LazyIterator<K> {
    return walk(storeOf(this), range, (key: K) => key);
  }

  /** How many keys are within `range`, in O(log n). */
  count(range?: KeyBounds<K>): number {
    return countWithin(storeOf(this), range);
  }

  /** The highest key that is not above `key`, or undefined. */
  floor(key: KeyLike<K>): K | undefined {
    const place = answerOf(native.frozenSeek(storeOf(this).toRead(key, "key")));
    return place === -1 ? undefined : keyAt<K>(storeOf(this), place < 0 ? -2 - place : place);
  }

  /** The lowest key that is not below `key`, or undefined. */
  ceiling(key: KeyLike<K>): K | undefined {
    const rank = rankOf(storeOf(this), key, "key");
    return rank < this.size ? keyAt<K>(storeOf(this), rank) : undefined;
  }

  /** The keys that `text` starts with, shortest first. `text` itself counts, and the empty key does not. */
  prefixesOf(text: KeyLike<K>): K[] {
    refuseExtra("prefixesOf", 1, arguments);
    return prefixesOf(storeOf(this), text);
  }

  /**
   * The longest key that `text` starts with, or undefined. The empty key is never a match.
   * @example
   * routes.longestPrefixOf("/users/42/posts", { separator: "/" }); // "/users", and never "/user"
   */
  longestPrefixOf(text: KeyLike<K>, options?: AffixOptions): K | undefined {
    return longestAffix(storeOf(this), "prefix", text, options, arguments[2]);
  }

  /**
   * The longest key that `text` ends with, or undefined. The empty key is never a match.
   * @example
   * blocked.longestSuffixOf("a.example.com", { separator: "." }); // "example.com", and never "ample.com"
   */
  longestSuffixOf(text: KeyLike<K>, options?: AffixOptions): K | undefined {
    return longestAffix(storeOf(this), "suffix", text, options, arguments[2]);
  }

  /**
   * The keys closest to `query` by edit distance: closest first, and then by rank. With a small `maxDistance` or
   * `limit` it skips most keys unread.
   */
  nearest(query: TextLike, options?: NearestOptions): Neighbour[] {
    return nearestBy(native.frozenNearest, storeOf(this), query, options);
  }

  /**
   * Checks every checksum and the whole structure, on another thread. It may be used or disposed meanwhile.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  async verify(options?: AbortOptions): Promise<void> {
    const signal = signalOption(options);
    await inBackground((stop) => native.frozenVerify(storeOf(this).readable(), stop), signal);
  }
}
