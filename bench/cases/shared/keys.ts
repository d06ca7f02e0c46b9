/** A flat, new string each time, and another IPv4 address for each number. */
export function addressOf(key: number): string {
  const bits = Math.imul(key, 0x9e3779b1);
  return [bits >>> 24, (bits >>> 16) & 255, (bits >>> 8) & 255, bits & 255].join(".");
}

/** `count` things in batches of 1,000, so that each is used while it is still young. */
export function* batchesOf<T>(count: number, make: (index: number) => T): Generator<T[]> {
  for (let start = 0; start < count; start += 1000) {
    const batch: T[] = [];
    for (let index = start; index < Math.min(count, start + 1000); index++) batch.push(make(index));
    yield batch;
  }
}

/** Takes the numbers below `count` to the same numbers in another order. */
export const scattered = (index: number, count: number): number => (index * 7_368_787) % count;

/** Enough for `count` entries that take `each` bytes, and for a small map's fixed parts. */
export const roomFor = (count: number, each: number): number => count * each + (1 << 16);

/** A window that no run outlasts. */
export const ttl = 600_000;
