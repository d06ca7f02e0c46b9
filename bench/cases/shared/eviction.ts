// What a full map does: which entries it keeps, and how long its slowest call takes.
import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { SharedMap } from "strcell";
import { Random } from "../../data/random";
import { type Sample, timed } from "../../measure/interleave";
import { peer } from "../../peers/load";
import { addressOf, batchesOf, roomFor, ttl } from "./keys";

/** Ranks below `keys`, each as likely as the inverse of its rank to the power of 0.99. */
function zipfTrace(keys: number, length: number): Uint32Array {
  const sums = new Float64Array(keys);
  for (let rank = 0, sum = 0; rank < keys; rank++) {
    sum += (rank + 1) ** -0.99;
    sums[rank] = sum;
  }
  const random = new Random(1);
  return new Uint32Array(length).map(() => {
    const drawn = (random.uint32() / 2 ** 32) * sums[keys - 1];
    let low = 0;
    for (let high = keys - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (sums[middle] < drawn) low = middle + 1;
      else high = middle;
    }
    return low;
  });
}

interface Cache {
  readonly size: number;
  get(key: string): number | undefined;
  set(key: string, value: number): unknown;
}

/** The percentage of the trace that misses, and the most entries held. A scan's own misses are not counted. */
function replay(cache: Cache, trace: Uint32Array, scanLength: number): [missed: number, most: number] {
  const misses = (rank: number): number => {
    const key = addressOf(rank);
    const value = cache.get(key);
    if (value === undefined) cache.set(key, rank);
    else if (value !== rank) throw new Error(`${key} has ${value}, not ${rank}`);
    return Number(value === undefined);
  };
  const period = Math.ceil(trace.length / 10);
  let [missed, most, unseen] = [0, 0, 2 ** 30];
  trace.forEach((rank, index) => {
    missed += misses(rank);
    if (index % 100 === 0) most = Math.max(most, cache.size);
    if (index % period === period >> 1) for (let left = scanLength; left > 0; left--) misses(unseen++);
  });
  return [(100 * missed) / trace.length, most];
}

export function missesOnZipf(count: number, scans: boolean): { ours: number; theirs: number } {
  const trace = zipfTrace(count / 2, count);
  const entries = Math.ceil(count / 40);
  const scanLength = scans ? entries : 0;
  const map = new SharedMap({ values: "number", maxBytes: roomFor(entries, 66), whenFull: "evict" });
  const [ours, max] = replay(map, trace, scanLength);
  const [theirs] = replay(new (peer("lru-cache").LRUCache)<number>({ max }), trace, scanLength);
  return { ours, theirs };
}

/** New keys go into a full map, before and after half of its entries expire in the same millisecond. */
export async function longestCall(path: string, count: number): Promise<Sample<"ms">> {
  rmSync(path, { force: true });
  const map = SharedMap.open(path, {
    values: "number",
    maxBytes: roomFor(count, 67),
    whenFull: "evict",
    ttl,
  });
  let written = 0;
  const churn = (calls: number): number => {
    let worst = 0;
    for (const keys of batchesOf(calls, () => addressOf(written++))) {
      for (const key of keys) {
        const start = performance.now();
        map.increment(key);
        worst = Math.max(worst, performance.now() - start);
      }
    }
    return worst;
  };
  const [, filling] = await timed(() => {
    while (map.stats().evictions === 0) churn(1000);
  });
  const evicting = churn(count / 4);
  // Giving half of the keys a deadline takes less time than making them all did.
  const deadline = performance.now() + filling;
  for (let key = written - 1, left = count / 2; left > 0 && key >= 0; key--) {
    if (map.expire(addressOf(key), Math.max(1, deadline - performance.now()))) left--;
  }
  await sleep(Math.max(0, deadline - performance.now()) + 20);
  const expiring = churn(0.75 * count);
  const { expirations } = map.stats();
  if (expirations < count / 2) throw new Error(`only ${expirations} of ${count / 2} keys expired`);
  return { answer: undefined, costs: { ms: Math.max(evicting, expiring) } };
}
