// Counters and caches in one process, beside lru-cache. Making the keys and values is not timed.
import { rmSync } from "node:fs";
import { SharedMap } from "strcell";
import { Random } from "../../data/random";
import { type Sample, spentOn } from "../../measure/interleave";
import { settledResident } from "../../measure/memory";
import { peer } from "../../peers/load";
import { addressOf, batchesOf, roomFor, scattered, ttl } from "./keys";

/** The path of a `SharedMap`'s file, or null for lru-cache. */
export type Place = string | null;

function counterIn(place: Place, count: number): (key: string) => number {
  if (place !== null) {
    rmSync(place, { force: true });
    const map = SharedMap.open(place, { values: "number", maxBytes: roomFor(count, 72), whenFull: "evict" });
    return (key) => map.increment(key, 1, { ttl });
  }
  const cache = new (peer("lru-cache").LRUCache)<number>({ max: count, ttl, noUpdateTTL: true });
  return (key) => {
    const sum = (cache.get(key) ?? 0) + 1;
    cache.set(key, sum);
    return sum;
  };
}

/** The first pass makes each counter, and the second adds to it. */
export async function counting(place: Place, count: number): Promise<Sample<"ns" | "resident">> {
  const before = await settledResident();
  const increment = counterIn(place, count);
  let answer = 0;
  const pass = (keyAt: (index: number) => string): number =>
    spentOn(batchesOf(count, keyAt), (keys) => {
      for (const key of keys) answer += increment(key);
    });
  const ms = pass(addressOf) + pass((index) => addressOf(scattered(index, count)));
  const resident = ((await settledResident()) - before) / count;
  // This use keeps the counters alive while they are measured.
  answer += increment(addressOf(0));
  return { answer, costs: { ns: (1e6 * ms) / (2 * count), resident } };
}

/** A map's whole size, over the counters that it holds when it first refuses one. */
export function bytesOfCounter(count: number): number {
  const maxBytes = roomFor(count, 72);
  const map = new SharedMap({ values: "number", maxBytes, ttl });
  try {
    for (let key = 0; ; key++) map.increment(addressOf(key));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_CAPACITY") throw error;
  }
  return maxBytes / map.size;
}

interface Cache {
  get(key: string): string | undefined;
  set(key: string, value: string): unknown;
}

/** By the size of a value: the bytes of an entry, with a few in a hundred to spare. */
const entrySizes = { 8: 86, 100: 192 };

export type ValueSize = keyof typeof entrySizes;

function cacheIn(place: Place, count: number, size: ValueSize): [Cache, isFull: () => boolean] {
  if (place === null) {
    const cache = new (peer("lru-cache").LRUCache)<string>({ max: count });
    return [cache, () => cache.size === count];
  }
  rmSync(place, { force: true });
  const maxBytes = roomFor(count, entrySizes[size]);
  const map = SharedMap.open(place, { values: "string", maxBytes, whenFull: "evict" });
  return [map, () => map.stats().evictions > 0];
}

export function caching(place: Place, count: number, size: ValueSize): Sample<"get" | "set"> {
  const [cache, isFull] = cacheIn(place, count, size);
  const letters = Buffer.from(new Random(1).hex(4096 + size));
  let written = 0;
  const nextEntry = (): [string, string] => {
    const at = written % 4096;
    return [addressOf(written++), letters.toString("latin1", at, at + size)];
  };
  const write = (entries: number): number =>
    spentOn(batchesOf(entries, nextEntry), (batch) => {
      for (const entry of batch) cache.set(entry[0], entry[1]);
    });
  const calls = Math.ceil(count / 4);
  write(count);
  let answer = 0;
  const get = spentOn(
    batchesOf(calls, (index) => addressOf(scattered(index, count))),
    (keys) => {
      for (const key of keys) answer += cache.get(key)?.charCodeAt(size - 1) ?? Number.NaN;
    },
  );
  if (Number.isNaN(answer)) throw new Error("an entry was lost before the cache was full");
  while (!isFull()) write(1000);
  const set = write(calls);
  return { answer, costs: { get: (1e6 * get) / calls, set: (1e6 * set) / calls } };
}
