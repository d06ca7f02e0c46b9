import { allocateBytes } from "../../checks/js-heap";

/** The same memory, with `Buffer`'s methods. */
export function bufferOf({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** A copy in a buffer of its own. A short one starts on V8's heap, which is far quicker. */
export function copyOf(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const copy = bytes.length <= 64 ? new Uint8Array(bytes.length) : allocateBytes(bytes.length, "the copy");
  copy.set(bytes);
  return copy;
}

export function isAllZero(bytes: Uint8Array): boolean {
  if (bytes.length <= 256) return bytes.every((byte) => byte === 0);
  return bytes[0] === 0 && Buffer.compare(bytes.subarray(1), bytes.subarray(0, -1)) === 0;
}

/** In steps, because `Buffer`'s `indexOf` wraps past 2 GiB, and at first in a loop, which is quicker than a call. */
export function indexOfNul(bytes: Uint8Array, start = 0, end: number = bytes.length): number {
  const looped = Math.min(end, start + 64);
  for (let at = start; at < looped; at++) if (bytes[at] === 0) return at;
  for (let at = looped; at < end; at += 2 ** 30) {
    const found = bufferOf(bytes.subarray(at, Math.min(end, at + 2 ** 30))).indexOf(0);
    if (found >= 0) return at + found;
  }
  return -1;
}

/** The content of a `char[n]`, as C reads it: whatever follows the first NUL is not part of it. */
export function beforePadding(field: Uint8Array): Uint8Array {
  const nul = indexOfNul(field);
  return nul < 0 ? field : field.subarray(0, nul);
}
