// Every query for a range becomes ranges of ranks here.

import { type FrozenHandle, type NativeKey, native } from "../binding";
import type { NearQuery } from "../binding/frozen";
import { answerOf } from "../binding/mailbox";
import { flagArgument, limitArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { KeyLike } from "../codecs/keys";
import { batchEnds, cutInto, maxBatch } from "../store/batches";
import type { Store } from "../store/store";
import { done, iterate, type LazyIterator } from "../values/cell/iterator";

/** Which keys of a frozen collection are meant. A key must pass each test that is given. */
export interface KeyBounds<K = string> {
  /** It begins with this. */
  prefix?: KeyLike<K>;
  /** It is this or above, in byte order. */
  from?: KeyLike<K>;
  /** It is below this. */
  to?: KeyLike<K>;
  /** With a `prefix`: a key need only begin with something that is within this edit distance of it. */
  maxDistance?: number;
  /** Counts a swap of two neighbours as one edit. */
  transpositions?: boolean;
}

/** Which keys to walk, and how. */
export interface KeyRange<K = string> extends KeyBounds<K> {
  /** Goes from the highest key down. `from` is still the lower bound. */
  reverse?: boolean;
  /** The most keys to give. */
  limit?: number;
}

export const boundNames = ["prefix", "from", "to", "maxDistance", "transpositions"] as const;

export function keyAt<K>(store: Store, rank: number): K {
  return native.frozenKeyAt(store.readable(), rank, store.keys.isBytes) as K;
}

/** How many keys are below `key`. */
export function rankOf(store: Store, key: unknown, name: string): number {
  const place = answerOf(native.frozenSeek(store.toRead(key, name)));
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

/** The addon's arguments for bounds that allow a distance. Undefined for any others. */
export function nearQuery<K>(
  store: Store,
  { prefix, from, to, maxDistance, transpositions }: KeyBounds<K>,
): NearQuery | undefined {
  const swaps = flagArgument(transpositions, "range.transpositions");
  if (maxDistance === undefined) {
    if (!swaps) return undefined;
    throw codedError("ERR_INVALID_ARG_TYPE", "range.transpositions needs range.maxDistance", {
      option: "transpositions",
    });
  }
  const max = limitArgument(maxDistance, "range.maxDistance");
  if (prefix === undefined)
    throw codedError(
      "ERR_INVALID_ARG_TYPE",
      "range.maxDistance needs range.prefix; to compare whole keys, use nearest()",
    );
  store.readableText("range.maxDistance");
  return max === 0
    ? undefined
    : [...ranksWithin(store, { from, to }), store.text(prefix, "range.prefix"), max, swaps];
}

/** The start and the end of each range of ranks within `bounds`, in order. */
function rangesWithin<K>(store: Store, bounds: KeyBounds<K>): ArrayLike<number> {
  const near = nearQuery(store, bounds);
  return near ? native.frozenRangesNear(store.readable(), ...near) : ranksWithin(store, bounds);
}

export function countWithin<K>(store: Store, bounds: KeyBounds<K> | undefined): number {
  const ranges = rangesWithin(store, optionsArgument(bounds, boundNames, "range"));
  let count = 0;
  for (let at = 0; at < ranges.length; at += 2) count += ranges[at + 1] - ranges[at];
  return count;
}

/** Yields `present(key, rank)` for each key in `range`. It reads ahead a little, and more as it goes on. */
export function walk<K, T>(
  store: Store,
  range: KeyRange<K> | undefined,
  present: (key: K, rank: number) => T,
): LazyIterator<T> {
  const options = optionsArgument(range, [...boundNames, "reverse", "limit"], "range");
  const reverse = flagArgument(options.reverse, "range.reverse");
  let allowed = limitArgument(options.limit, "range.limit");
  const ranges = rangesWithin(store, options);
  let passed = 0;
  /** In the current range. */
  let left = 0;
  let rank = 0;
  let first = 0;
  let keys: NativeKey[] = [];
  return iterate(() => {
    for (; left === 0; passed += 2) {
      if (passed === ranges.length || allowed === 0) return done;
      const at = reverse ? ranges.length - 2 - passed : passed;
      left = Math.min(ranges[at + 1] - ranges[at], allowed);
      allowed -= left;
      rank = reverse ? ranges[at + 1] - 1 : ranges[at];
    }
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
