// Cells are handed out from slabs that the JS engine owns, as `Buffer` hands out small buffers. A slab is
// collected once no cell or view in it is reachable.

import { native } from "../../binding";
import { allocateBuffer } from "../../checks/js-heap";

const { cellWidth } = native;
const slabSize = 8192;
/** Leads from a buffer to its slab. Unlike a `WeakMap`, a property gives the garbage collector no work. */
const slabKey = Symbol("slab");

/** A buffer that holds cells or blocks. */
export class Slab {
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly words: Int32Array;
  /** The two halves of its address. */
  readonly low: number;
  readonly high: number;
  /** Where the bytes start that nothing uses. They are zero. */
  used = 0;

  constructor(buffer: ArrayBuffer) {
    this.buffer = buffer;
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer, 0, buffer.byteLength >>> 2);
    const address = native.addressOf(this.bytes);
    this.low = Number(BigInt.asIntN(32, address));
    this.high = Number(BigInt.asIntN(32, address >> 32n));
    Object.defineProperty(buffer, slabKey, { value: this });
  }

  /** The offset of `size` bytes that nothing else uses. It is a multiple of 4. */
  take(size = cellWidth): number {
    const offset = this.used;
    this.used = offset + ((size + 3) & ~3);
    return offset;
  }
}

/** Undefined for a buffer in which JS has seen no value. */
export function slabAround(buffer: object): Slab | undefined {
  return (buffer as { [slabKey]?: Slab })[slabKey];
}

let current = new Slab(allocateBuffer(slabSize, true));

export function slabWithRoom(size = cellWidth): Slab {
  // A slab that has been detached has none.
  if (current.used + size > current.bytes.length) current = new Slab(allocateBuffer(slabSize, true));
  return current;
}
