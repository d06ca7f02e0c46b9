// Cells are handed out from slabs that the JS engine owns, as `Buffer` hands out small buffers. A slab is
// collected once no cell or view in it is reachable.

import { native } from "../../binding";
import { allocateBuffer } from "../../checks/js-heap";
import { markAsOwned } from "./owned";

const { cellWidth } = native;
const slabSize = 8192 - (8192 % cellWidth);

export class Slab {
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  #used = 0;

  constructor(size: number) {
    this.buffer = allocateBuffer(size, true);
    markAsOwned(this.buffer);
    this.bytes = new Uint8Array(this.buffer);
    this.words = new Int32Array(this.buffer);
  }

  /** Where the bytes start that nothing uses. They are zero. */
  get used(): number {
    return this.#used;
  }

  /** The offset of a cell, or of as many as hold `size` bytes, that nothing else uses. */
  take(size = cellWidth): number {
    const offset = this.#used;
    this.#used = offset + (size <= cellWidth ? cellWidth : Math.ceil(size / cellWidth) * cellWidth);
    return offset;
  }
}

let current = new Slab(slabSize);

export function slabWithRoom(size = cellWidth): Slab {
  // A slab that has been detached has none.
  if (current.used + size > current.bytes.length) current = new Slab(slabSize);
  return current;
}
