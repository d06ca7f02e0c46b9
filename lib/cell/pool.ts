// Cells are handed out from slabs that the JS engine owns, as `Buffer` hands out small buffers. A slab is
// collected once no cell or view in it is reachable.

import { native } from "../binding";
import { allocateBuffer } from "../checks/js-heap";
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

  /** True also when the slab has been detached. */
  get isFull(): boolean {
    return this.#used >= this.bytes.length;
  }

  /** The offset of a cell that nothing else uses. */
  take(): number {
    const offset = this.#used;
    this.#used = offset + cellWidth;
    return offset;
  }
}

let current = new Slab(slabSize);

export function slabWithRoom(): Slab {
  if (current.isFull) current = new Slab(slabSize);
  return current;
}
