// Lazy iterators over a snapshot of UTF-8.
import { iterate, type LazyIterator } from "../cell/iterator";

function charSize(lead: number): number {
  return lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

function charAt(bytes: Uint8Array, at: number): string {
  const size = charSize(bytes[at]);
  if (size === 1) return String.fromCharCode(bytes[at]);
  let value = bytes[at] & (0x7f >> size);
  for (let i = 1; i < size; i++) value = (value << 6) | (bytes[at + i] & 0x3f);
  return String.fromCodePoint(value);
}

/** Yields `present(character, offset)` for each character. */
export function characters<T>(bytes: Uint8Array, present: (char: string, at: number) => T): LazyIterator<T> {
  let next = 0;
  return iterate(() => {
    if (next >= bytes.length) return undefined;
    const at = next;
    next += charSize(bytes[at]);
    return present(charAt(bytes, at), at);
  });
}

export function eachByte(bytes: Uint8Array): LazyIterator<number> {
  let next = 0;
  return iterate(() => bytes[next++]);
}
