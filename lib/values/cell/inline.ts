// Short values, made and compared in JS, because a call into the addon costs more than the work. The layout's
// constants come from the addon, and test/text/inline.test.ts holds each function here against the native one.
import { type NativeText, native } from "../../binding";
import { assign, type Cell, isInline, offsetOf, peek, place, sizeOf, slabOf } from "./cell";
import { slabWithRoom } from "./pool";

const { cellWidth, shortTag } = native;

/** The longest content that has its size in the tag. */
const maxShort = cellWidth - 2;

/** Gives `cell` the value `content`. */
export function assignText<C extends Cell>(cell: C, content: NativeText): C {
  if (typeof content !== "string" || content.length > maxShort) return assign(cell, native.cellFrom, content);
  const slab = slabWithRoom();
  const { bytes } = slab;
  const offset = slab.take();
  let end = offset;
  for (let at = 0; at < content.length; at++) {
    const unit = content.charCodeAt(at);
    if (unit >= 0x800 || end - offset + (unit < 0x80 ? 1 : 2) > maxShort) {
      place(cell, slab, offset, native.cellFrom(slab.buffer, offset, content));
      return cell;
    }
    if (unit >= 0x80) bytes[end++] = 0xc0 | (unit >> 6);
    bytes[end++] = unit < 0x80 ? unit : 0x80 | (unit & 0x3f);
  }
  // The rest of a new cell is zero already.
  bytes[offset + cellWidth - 1] = shortTag + end - offset;
  place(cell, slab, offset, undefined);
  return cell;
}

/** How many of their first `limit` bytes two inline cells share. */
function sharedBytes(a: Cell, b: Cell, limit: number): number {
  const ours = slabOf(a);
  const theirs = slabOf(b);
  const left = offsetOf(a);
  const right = offsetOf(b);
  let at = 0;
  while (at < limit && ours.words[(left + at) >> 2] === theirs.words[(right + at) >> 2]) at += 4;
  while (at < limit && ours.bytes[left + at] === theirs.bytes[right + at]) at++;
  return Math.min(at, limit);
}

export function startsWithCell(cell: Cell, prefix: Cell): boolean {
  const size = sizeOf(prefix);
  if (size > sizeOf(cell)) return false;
  return isInline(cell) && isInline(prefix)
    ? sharedBytes(cell, prefix, size) === size
    : native.startsWith(peek(cell), peek(prefix));
}

export function equalCells(a: Cell, b: Cell): boolean {
  return sizeOf(a) === sizeOf(b) && startsWithCell(a, b);
}

/** -1, 0 or 1, in byte order. */
export function compareCells(a: Cell, b: Cell): number {
  if (!isInline(a) || !isInline(b)) return native.compare(peek(a), peek(b));
  const ours = sizeOf(a);
  const theirs = sizeOf(b);
  const limit = Math.min(ours, theirs);
  const at = sharedBytes(a, b, limit);
  return Math.sign(
    at === limit ? ours - theirs : slabOf(a).bytes[offsetOf(a) + at] - slabOf(b).bytes[offsetOf(b) + at],
  );
}

/** How many 32-bit words hold a value, if it is inline and they leave out the tag; or else -1. */
export function wordCountOf(cell: Cell): number {
  const size = sizeOf(cell);
  return isInline(cell) && size <= cellWidth - 4 ? (size + 3) >> 2 : -1;
}

/** Gives `cell` a copy of an inline value. */
export function assignInline<C extends Cell>(cell: C, source: Cell): C {
  const slab = slabWithRoom();
  const offset = slab.take();
  const { words } = slabOf(source);
  const from = offsetOf(source) >> 2;
  for (let word = 0; word < cellWidth >> 2; word++) slab.words[(offset >> 2) + word] = words[from + word];
  place(cell, slab, offset, undefined);
  return cell;
}
