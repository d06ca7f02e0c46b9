// Where the frames of a zstd stream end (RFC 8878). Some releases of Node stop after the first frame, or take a
// cut-off one for whole, so each frame gets a decompressor of its own.

const skippableMagic = 0x184d2a50;

/** Yields how many bytes it wants to see, or as a negative number to pass over. It returns at the frame's end. */
function* frame(): Generator<number, void, Buffer> {
  if ((yield 4).readUInt32LE() >>> 4 === skippableMagic >>> 4) {
    yield -(yield 4).readUInt32LE();
    return;
  }
  const [flags] = yield 1;
  const isSingleSegment = (flags & 0x20) !== 0;
  const contentSize = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  yield -((isSingleSegment ? 0 : 1) + [0, 1, 2, 4][flags & 3] + contentSize);
  for (let isLast = false; !isLast; ) {
    const header = (yield 3).readUIntLE(0, 3);
    isLast = (header & 1) === 1;
    const isRun = ((header >> 1) & 3) === 1;
    yield -(isRun ? 1 : header >> 3);
  }
  yield flags & 4 ? -4 : 0;
}

export class ZstdFrames {
  #steps: Generator<number, void, Buffer> | undefined;
  #wanted = 0;
  #seen: number[] = [];

  get isWithinFrame(): boolean {
    return this.#steps !== undefined;
  }

  /** Gives how many of `bytes`, which is not empty, belong to the current frame. */
  take(bytes: Uint8Array): number {
    this.#steps ??= frame();
    for (let at = 0; ; ) {
      if (this.#wanted === 0) {
        const step = this.#steps.next(Buffer.from(this.#seen.splice(0)));
        if (step.done) {
          this.#steps = undefined;
          return at;
        }
        this.#wanted = step.value;
      } else if (at === bytes.length) {
        return at;
      } else {
        const count = Math.min(Math.abs(this.#wanted), bytes.length - at);
        if (this.#wanted > 0) this.#seen.push(...bytes.subarray(at, at + count));
        this.#wanted -= Math.sign(this.#wanted) * count;
        at += count;
      }
    }
  }
}
