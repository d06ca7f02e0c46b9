// Lazy iterators over a snapshot of UTF-8.
import { type NativeText, native } from "../../binding";
import { done, iterate, type LazyIterator } from "../cell/iterator";

/** For one character, decoding here is faster than a call into the addon. */
function charAt(bytes: Uint8Array, at: number, size: number): string {
  if (size === 1) return String.fromCharCode(bytes[at]);
  let value = bytes[at] & (0x7f >> size);
  for (let i = 1; i < size; i++) value = (value << 6) | (bytes[at + i] & 0x3f);
  return String.fromCodePoint(value);
}

/** Yields `present(character, offset)` for each character. */
export function characters<T>(bytes: Uint8Array, present: (char: string, at: number) => T): LazyIterator<T> {
  let next = 0;
  return iterate(() => {
    if (next >= bytes.length) return done;
    const at = next;
    const size = Math.max(1, Math.clz32(~(bytes[at] << 24)));
    next += size;
    return present(charAt(bytes, at, size), at);
  });
}

export function eachChar(bytes: Uint8Array): LazyIterator<string> {
  return characters(bytes, (char) => char);
}

export function eachByte(bytes: Uint8Array): LazyIterator<number> {
  let next = 0;
  return iterate(() => bytes[next++] ?? done);
}

/** As JS's `split`, but an empty separator gives characters rather than UTF-16 units. */
export function pieces(bytes: Uint8Array, separator: NativeText): LazyIterator<string> {
  if (separator.length === 0) return eachChar(bytes);
  // The separator may be edited while the iterator lives.
  const sought = typeof separator === "string" ? separator : separator.slice();
  const separatorSize = Buffer.byteLength(sought);
  let start = 0;
  return iterate(() => {
    if (start > bytes.length) return done;
    const found = native.indexOf(bytes, sought, start);
    const end = found < 0 ? bytes.length : found;
    const piece = native.substring(bytes, start, end);
    start = end + separatorSize;
    return piece;
  });
}

export function eachLine(bytes: Uint8Array): LazyIterator<string> {
  let start = 0;
  return iterate(() => {
    if (start >= bytes.length) return done;
    const end = native.lineEnd(bytes, start);
    const line = native.substring(bytes, start, end);
    start = end + (bytes[end] === 0x0d && bytes[end + 1] === 0x0a ? 2 : 1);
    return line;
  });
}
