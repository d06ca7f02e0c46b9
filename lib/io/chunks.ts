const firstSize = 16 << 10;
/** Filling a chunk holds up the event loop. */
const largestSize = 256 << 10;

/** What `fill` writes, until it leaves a buffer short. Each chunk is new, because a stream may keep it. */
export function* chunksOf(fill: (out: Uint8Array) => number): Generator<Uint8Array, void> {
  for (let size = firstSize; ; size = Math.min(2 * size, largestSize)) {
    const out = Buffer.alloc(size);
    const written = fill(out);
    if (written > 0) yield out.subarray(0, written);
    if (written < size) return;
  }
}
