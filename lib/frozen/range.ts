// Every query for a range becomes a range of ranks here.

import { type FrozenHandle, type NativeKey, native } from "../binding";
import { done, iterate, type LazyIterator } from "../cell/iterator";
import { flagArgument, limitArgument } from "../checks/arguments";
import { optionsArgument, unknownFilter } from "../checks/options";
import type { KeyLike } from "../codecs/keys";
import { batchEnds, cutInto, maxBatch } from "../store/batches";
import type { Store } from "../store/store";

/** Which keys of a frozen collection are meant. A key must pass each test that is given. */
export interface KeyBounds<K = string> {
  /** It begins with this. */
  prefix?: KeyLike<K>;
  /** It is this or above, in byte order. */
  from?: KeyLike<K>;
  /** It is below this. */
  to?: KeyLike<K>;
}

/** Which keys to walk, and how. */
export interface KeyRange<K = string> extends KeyBounds<K> {
  /** Goes from the highest key down. `from` is still the lower bound. */
  reverse?: boolean;
  /** The most keys to give. */
  limit?: number;
}

export function keyAt<K>(store: Store, rank: number): K {
  return native.frozenKeyAt(store.readable(), rank, store.keys.isBytes) as K;
}

/** How many keys are below `key`. */
export function rankOf(store: Store, key: unknown, name: string): number {
  const place = native.frozenSeek(store.toRead(key, name));
  return place < 0 ? -1 - place : place;
}

export function ranksWithin<K>(
  store: Store,
  { prefix, from, to }: KeyBounds<K>,
): [start: number, end: number] {
  let start = from === undefined ? 0 : rankOf(store, from, "range.from");
  let end = to === undefined ? native.entryCount(store.readable()) : rankOf(store, to, "range.to");
  if (prefix !== undefined) {
    start = Math.max(start, rankOf(store, prefix, "range.prefix"));
    end = Math.min(end, native.frozenRankPast(store.readable(), store.key(prefix, "range.prefix")));
  }
  return [start, Math.max(start, end)];
}

/** Yields `present(key, rank)` for each key in `range`. It reads ahead a little, and more as it goes on. */
export function walk<K, T>(
  store: Store,
  range: KeyRange<K> | undefined,
  present: (key: K, rank: number) => T,
): LazyIterator<T> {
  const options = optionsArgument(
    range,
    ["prefix", "from", "to", "reverse", "limit"],
    "range",
    unknownFilter,
  );
  const reverse = flagArgument(options.reverse, "range.reverse");
  const limit = limitArgument(options.limit, "range.limit");
  const [start, end] = ranksWithin(store, options);
  let left = Math.min(end - start, limit);
  let rank = reverse ? end - 1 : start;
  let first = 0;
  let keys: NativeKey[] = [];
  return iterate(() => {
    if (left === 0) return done;
    const file = store.readable<FrozenHandle>();
    if (rank < first || rank >= first + keys.length) {
      const wanted = Math.min(left, Math.max(16, 2 * keys.length), reverse ? 32 : maxBatch);
      const batch: NativeKey[] = [];
      const from = reverse ? rank + 1 - wanted : rank;
      while (from + batch.length <= rank) {
        cutInto(
          batch,
          batch.length,
          native.frozenKeys(file, from + batch.length, from + wanted, batchEnds, store.keys.isBytes),
        );
      }
      first = from;
      keys = batch;
    }
    const result = present(keys[rank - first] as K, rank);
    rank += reverse ? -1 : 1;
    left--;
    return result;
  });
}
