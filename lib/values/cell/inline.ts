// Short values, made, searched and compared in JS, because a call into the addon costs more than the work. The layout's
// constants come from the addon, and test/text/inline.test.ts holds each function here against the native one.
import { type NativeText, native } from "../../binding";
import {
  assign,
  type Cell,
  edit,
  homeOf,
  isAppendable,
  isInline,
  offsetOf,
  peek,
  place,
  pointerWord,
  restorage,
  sizeOf,
  slabOf,
  startOf,
} from "./cell";
import { type Slab, slabWithRoom } from "./pool";

const { cellWidth, shortTag, heapTag, lengthOffset, pointerSize } = native;

/** The longest content that has its size in the tag. */
const maxTagged = cellWidth - 2;
/** Up to this many bytes, a loop is quicker than a call. */
export const maxShort = 64;
/** What `seal` may take: a block with its count and its NUL, and a cell. */
export const roomToSeal = 4 + native.maxReply + 4 + cellWidth;

/**
 * Writes `text` over zeros from `start`, and gives where it ends. It leaves them zero and gives -1 if the text would
 * pass `limit`, or has a NUL or a character above U+07FF: those are for the addon.
 */
export function writeUtf8(text: string, bytes: Uint8Array, start: number, limit: number): number {
  if (text.length > limit - start) return -1;
  let end = start;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit < 0x80 && unit !== 0 && end < limit) {
      bytes[end++] = unit;
    } else if (unit >= 0x80 && unit < 0x800 && end + 1 < limit) {
      bytes[end++] = 0xc0 | (unit >> 6);
      bytes[end++] = 0x80 | (unit & 0x3f);
    } else {
      bytes.fill(0, start, end);
      return -1;
    }
  }
  return end;
}

/** Gives `cell` the `size` bytes, at most `maxReply`, that have been written where the free part of `slab` starts. */
export function seal<C extends Cell>(cell: C, slab: Slab, size: number): C {
  const tag = slab.bytes[slab.used + cellWidth - 1];
  if (size <= maxTagged) slab.bytes[slab.used + cellWidth - 1] = shortTag + size;
  if (size < cellWidth || (size === cellWidth && tag !== 0 && tag < shortTag))
    place(cell, slab, slab.take(), undefined);
  else place(cell, slab, sealBlock(slab, size), slab.buffer);
  return cell;
}

/** Moves the bytes up to make room for their count of owners. Gives the offset of a cell that points to them. */
function sealBlock(slab: Slab, size: number): number {
  const { bytes, words } = slab;
  const count = slab.take(4 + size + 1) >> 2;
  for (let at = count + ((size + 3) >> 2); at > count; at--) words[at] = words[at - 1];
  words[count] = 1;
  const offset = slab.take();
  const address = (slab.low >>> 0) + 4 * (count + 1);
  words[(offset >> 2) + pointerWord] = address;
  if (pointerSize === 8) {
    words[(offset >> 2) + (pointerWord ^ 1)] = slab.high + (address > 0xffffffff ? 1 : 0);
    words[offset >> 2] = words[count + 1];
    words[(offset >> 2) + 1] = words[count + 2];
  }
  bytes[offset + lengthOffset] = size;
  bytes[offset + lengthOffset + 4] = size;
  bytes[offset + cellWidth - 1] = heapTag;
  return offset;
}

/** Gives `cell` the value `content`. */
export function assignContent<C extends Cell>(cell: C, content: NativeText): C {
  const slab = slabWithRoom(roomToSeal);
  const { bytes, used } = slab;
  const end = typeof content === "string" ? writeUtf8(content, bytes, used, used + maxShort) : -1;
  return end < 0 ? assign(cell, native.cellFrom, content) : seal(cell, slab, end - used);
}

export function append(cell: Cell, content: NativeText): void {
  if (typeof content === "string" && isAppendable(cell)) {
    const { bytes } = slabOf(cell);
    const offset = offsetOf(cell);
    const end = writeUtf8(content, bytes, offset + sizeOf(cell), offset + maxTagged);
    if (end >= 0) {
      bytes[offset + cellWidth - 1] = shortTag + end - offset;
      return;
    }
  }
  edit(cell, native.cellAppend, content);
}

/** Gives `cell` the content of all the `parts`. Each is copied before the next is asked for. */
export function assignParts<T, C extends Cell>(
  cell: C,
  parts: Iterable<T>,
  contentOf: (part: T) => NativeText,
): C {
  assignContent(cell, "");
  for (const part of parts) append(cell, contentOf(part));
  // 24 bytes that end in NUL spill even when they are only a step on the way.
  if (!isInline(cell)) restorage(cell, native.cellTryInline);
  return cell;
}

const sought = new Uint8Array(maxShort);

/** The offset of the first match that starts at or after `from`, or -1. */
export function indexIn(cell: Cell, pattern: NativeText, from: number): number {
  const size = sizeOf(cell);
  const length =
    typeof pattern === "string" && size <= maxShort ? writeUtf8(pattern, sought, 0, maxShort) : -1;
  if (length <= 0) return native.indexOf(peek(cell), pattern, from);
  const home = homeOf(cell);
  const { bytes } = home;
  const start = startOf(cell, home);
  const first = sought[0];
  for (let at = start + from, last = start + size - length; at <= last; at++) {
    if (bytes[at] !== first) continue;
    let same = 1;
    while (same < length && bytes[at + same] === sought[same]) same++;
    if (same === length) return at - start;
  }
  return -1;
}

/** Below, at or above 0, as their first `limit` bytes are ordered. Both have that many. */
function compareStarts(a: Cell, b: Cell, limit: number): number {
  if (limit > maxShort) return native.compare(peek(a, 0, limit), peek(b, 0, limit));
  const ours = homeOf(a);
  const theirs = homeOf(b);
  const left = startOf(a, ours);
  const right = startOf(b, theirs);
  let at = 0;
  while (at < limit && ours.words[(left + at) >> 2] === theirs.words[(right + at) >> 2]) at += 4;
  while (at < limit && ours.bytes[left + at] === theirs.bytes[right + at]) at++;
  return at < limit ? ours.bytes[left + at] - theirs.bytes[right + at] : 0;
}

export function startsWithCell(cell: Cell, prefix: Cell): boolean {
  const size = sizeOf(prefix);
  return size <= sizeOf(cell) && compareStarts(cell, prefix, size) === 0;
}

export function equalCells(a: Cell, b: Cell): boolean {
  const size = sizeOf(a);
  return size === sizeOf(b) && compareStarts(a, b, size) === 0;
}

/** -1, 0 or 1, in byte order. */
export function compareCells(a: Cell, b: Cell): number {
  const ours = sizeOf(a);
  const theirs = sizeOf(b);
  return Math.sign(compareStarts(a, b, Math.min(ours, theirs)) || ours - theirs);
}
