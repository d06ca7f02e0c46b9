// A `TinyStr`'s tests and case changes, on the 32-bit words of its cell. It is ASCII, so no sum here carries from one
// byte into the next, and byte order does not matter. The addon does the same for a longer one.
import { native } from "../../binding";
import { assignClone, type Cell, edit, isInline, offsetOf, query, sizeOf, slabOf } from "../cell/cell";
import { blankLike } from "../text/subclasses";

const { cellWidth } = native;
const inEveryByte = 0x01010101;
const highBits = 0x80808080 | 0;

/** 0x80 in each byte that lies from `low` to `high`. */
function between(word: number, low: number, high: number): number {
  return (
    (word + Math.imul(0x80 - low, inEveryByte)) & ~(word + Math.imul(0x7f - high, inEveryByte)) & highBits
  );
}

function inCase(word: number, upper: boolean): number {
  const first = upper ? 0x61 : 0x41;
  return word ^ (between(word, first, first + 25) >>> 2);
}

/** How many words hold a value, if it is inline and they leave out the tag; or else -1. */
function wordCountOf(cell: Cell): number {
  const size = sizeOf(cell);
  return isInline(cell) && size <= cellWidth - 4 ? (size + 3) >> 2 : -1;
}

/** Whether every byte is in one of the chosen classes. */
export function isAll(text: Cell, digits: boolean, letters: boolean): boolean {
  const count = wordCountOf(text);
  if (count < 0) return query(text, native.tinyIsAll, digits, letters);
  const { words } = slabOf(text);
  const first = offsetOf(text) >> 2;
  let outside = 0;
  for (let at = first; at < first + count; at++) {
    const word = words[at];
    const members =
      (digits ? between(word, 0x30, 0x39) : 0) | (letters ? between(word | 0x20202020, 0x61, 0x7a) : 0);
    outside |= between(word, 1, 0x7f) & ~members;
  }
  return outside === 0;
}

/** A copy with its first byte, and the rest, each in upper or lower case. */
export function recased<T extends Cell>(source: T, firstUpper: boolean, restUpper: boolean): T {
  const count = wordCountOf(source);
  const copy = assignClone(blankLike(source), source);
  if (count < 0) {
    edit(copy, native.tinyRecase, firstUpper, restUpper);
    return copy;
  }
  const { bytes, words } = slabOf(copy);
  const offset = offsetOf(copy);
  for (let at = offset >> 2; at < (offset >> 2) + count; at++) words[at] = inCase(words[at], restUpper);
  if (firstUpper !== restUpper) bytes[offset] = inCase(bytes[offset], firstUpper);
  return copy;
}
