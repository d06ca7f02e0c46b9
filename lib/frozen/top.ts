import { type FrozenHandle, native } from "../binding";
import { limitArgument } from "../checks/arguments";
import { codedError, wrongType } from "../checks/errors";
import { admitArray } from "../checks/js-heap";
import { optionsArgument } from "../checks/options";
import { numberValues } from "../codecs/values/number";
import type { Store } from "../store/store";
import { overheadOf } from "../store/to-array";
import { boundNames, type KeyBounds, keyAt, nearQuery, ranksWithin } from "./range";

export function top<K>(store: Store, k: unknown, range: KeyBounds<K> | undefined): [K, number][] {
  if (store.values !== numberValues)
    throw codedError("ERR_INVALID_ARG_TYPE", 'top needs a FrozenMap written with { values: "number" }');
  if (k === undefined) throw wrongType("k", "a number", k);
  const limit = limitArgument(k, "k");
  const bounds = optionsArgument(range, boundNames, "range");
  const near = nearQuery(store, bounds);
  const file = store.readable<FrozenHandle>();
  const ranks = near
    ? native.frozenTopNear(file, ...near, limit)
    : native.frozenTop(file, ...ranksWithin(store, bounds), limit);
  const overhead = overheadOf(store);
  admitArray(ranks.length, overhead);
  let textSize = 0;
  return Array.from(ranks, (rank) => {
    const key = keyAt<K & { length: number }>(store, rank);
    textSize += 2 * key.length;
    admitArray(ranks.length, overhead, textSize);
    return [key, native.frozenValueAt(file, rank) as number];
  });
}
