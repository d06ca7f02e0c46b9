// The way in for short keys and values. native/binding/machinery/mailbox.hpp says why, and has the layout.
//
// Argument `i` of a posted call is written to box `i` by one of the `post` functions, whose result is passed in its
// place. No caller's code may run from the first of them until the answer has been read, so check every argument first.
import { codedError } from "../checks/errors";
import { native } from ".";
import type { Answer, NativeText, Posted } from "./types";

/** The most bytes that a box holds. */
export const boxCapacity = 256;

// In bytes. The answer comes before the boxes, and each box has a number, a slot and a size before its content.
const headSize = 16;
const boxSize = headSize + boxCapacity;
const notPosted = boxCapacity + 1;

/** Past this length, Node-API copies a string faster than JS does. */
const worthPosting = 40;

const buffer = native.mailbox();
const numbers = new Float64Array(buffer);
const fields = new Int32Array(buffer);
const addresses = new BigUint64Array(buffer);
const bytes = new Uint8Array(buffer);
const view = new DataView(buffer);

/** Where a call leaves an answer that is more than a number. It is aligned to 8 bytes. */
export const reply: Uint8Array = bytes.subarray(-boxCapacity);

const startOf = (box: number): number => headSize + box * boxSize;

export function postNumber(box: number, number: number): Posted<number> {
  numbers[startOf(box) >> 3] = number;
  return undefined as never;
}

export function postAddress(box: number, address: bigint): Posted<bigint> {
  addresses[(startOf(box) + headSize) >> 3] = address;
  return undefined as never;
}

/** `slot` is what `slotOf` gave for a handle that is still reachable. */
export function postSlot(box: number, slot: number): Posted<"slot"> {
  fields[(startOf(box) >> 2) + 2] = slot;
  return undefined as never;
}

export function postText(box: number, text: NativeText): Posted<NativeText> {
  const start = startOf(box);
  fields[(start >> 2) + 3] =
    typeof text === "string" ? writeString(start + headSize, text) : writeBytes(start + headSize, text);
  return text as never;
}

/** The first argument of a call on a key that is a string: the collection and the key, both in box 0. */
export function postStringKey(slot: number, key: string): Posted {
  fields[(headSize >> 2) + 2] = slot;
  fields[(headSize >> 2) + 3] = writeString(2 * headSize, key);
  return key as never;
}

/** A text of `size` bytes that starts at `words[at]`, such as an inline cell's. It must fit in a box. */
export function postWords(
  box: number,
  words: Int32Array | Uint32Array,
  at: number,
  size: number,
): Posted<NativeText> {
  const start = startOf(box) >> 2;
  for (let word = 0; 4 * word < size; word++) fields[start + 4 + word] = words[at + word];
  fields[start + 3] = size;
  return undefined as never;
}

/** Takes the result of a posted call, so that it cannot be read before that call is made. */
export function answerOf(_call: Answer<number>): number {
  return numbers[0];
}

export function isYes(_call: Answer<boolean>): boolean {
  return numbers[0] !== 0;
}

export function answerIfAny(_call: Answer<number | undefined>): number | undefined {
  return numbers[1] === 0 ? undefined : numbers[0];
}

/** Gives the size. ASCII goes four characters at a time, in one loop, since the end of each is a missed branch. */
function writeString(start: number, text: string): number {
  const { length } = text;
  if (length > worthPosting) return notPosted;
  if (length < 4) return writeNarrow(start, text, 0);
  for (let at = 0; at < length; at += 4) {
    // The last four may overlap those before.
    const past = at + 4 - length;
    const over = past & ~(past >> 31);
    const from = at - over;
    const a = text.charCodeAt(from);
    const b = text.charCodeAt(from + 1);
    const c = text.charCodeAt(from + 2);
    const d = text.charCodeAt(from + 3);
    if ((a | b | c | d) >= 0x80) return writeNarrow(start, text, at);
    view.setInt32(start + at, (a | (b << 8) | (c << 16) | (d << 24)) >> (over << 3), true);
  }
  return length;
}

/** The same after `from` characters of ASCII. Those of one and two bytes alternate in words, so no branch tells them apart. */
function writeNarrow(start: number, text: string, from: number): number {
  let end = start + from;
  for (let at = from; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit >= 0x800) return writeRest(start, end, text, at);
    const ifTwo = (0x7f - unit) >> 31;
    view.setUint16(end, unit ^ (ifTwo & (unit ^ (0x80c0 | (unit >> 6) | ((unit & 0x3f) << 8)))), true);
    end += 1 - ifTwo;
  }
  return end - start;
}

/** The same from `text[from]` on, for characters of any size. */
function writeRest(start: number, to: number, text: string, from: number): number {
  let end = to;
  for (let at = from; at < text.length; at++) {
    const point = text.codePointAt(at) as number;
    if (point < 0x80) {
      bytes[end++] = point;
      continue;
    }
    if (point < 0x800) {
      bytes[end++] = 0xc0 | (point >> 6);
    } else {
      if (point >= 0x10000) {
        bytes[end++] = 0xf0 | (point >> 18);
        bytes[end++] = 0x80 | ((point >> 12) & 0x3f);
        at++;
      } else if (point >> 11 === 0xd800 >> 11) {
        return notPosted;
      } else {
        bytes[end++] = 0xe0 | (point >> 12);
      }
      bytes[end++] = 0x80 | ((point >> 6) & 0x3f);
    }
    bytes[end++] = 0x80 | (point & 0x3f);
  }
  return end - start;
}

function writeBytes(start: number, content: Uint8Array): number {
  const { length } = content;
  if (length > boxCapacity) return notPosted;
  try {
    bytes.set(content, start);
  } catch (cause) {
    // Once it has met a resizable buffer, code that Node 20 has optimised may give a detached array its old length.
    throw codedError("ERR_INVALID_ARG_TYPE", "bytes must not be a view of a detached ArrayBuffer", { cause });
  }
  return length;
}
