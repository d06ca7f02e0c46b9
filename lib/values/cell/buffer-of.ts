/** The same memory, with `Buffer`'s methods. */
export function bufferOf({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** In steps, because `Buffer`'s `indexOf` wraps past 2 GiB, and `Uint8Array`'s is slow. */
export function indexOfNul(bytes: Uint8Array): number {
  if (bytes.length <= 256) return Uint8Array.prototype.indexOf.call(bytes, 0);
  for (let start = 0; start < bytes.length; start += 2 ** 30) {
    const found = bufferOf(bytes.subarray(start, start + 2 ** 30)).indexOf(0);
    if (found >= 0) return start + found;
  }
  return -1;
}

/** The content of a `char[n]`, as C reads it: whatever follows the first NUL is not part of it. */
export function beforePadding(field: Uint8Array): Uint8Array {
  const nul = indexOfNul(field);
  return nul < 0 ? field : field.subarray(0, nul);
}
