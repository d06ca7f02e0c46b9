// A single value: where its cell is, and the calls that make, read and edit it. inline.ts has what is
// done to short values with no call. docs/memory.md has the layout and the ownership rules.

import { endianness } from "node:os";
import { type Block, type CellEdit, type CellMaker, type CellQuery, native } from "../../binding";
import { codedError, type StrcellError } from "../../checks/errors";
import { Slab, slabAround, slabWithRoom } from "./pool";

const { cellWidth, shortTag, heapTag, lengthOffset, pointerSize } = native;

/** Which 32-bit word of a heap cell has the low half of its pointer. */
export const pointerWord = (lengthOffset - (endianness() === "LE" ? pointerSize : 4)) >> 2;

/** A view shows this cell or its block, so the next edit must first move to a copy of the cell. */
const viewed = 1;
/** Goes back inline whenever an edit shortens it enough. */
const reinlining = 2;
/** A callback is running in the middle of an edit. */
const locked = 4;

let fields!: {
  slabOf(cell: Cell): Slab;
  offsetOf(cell: Cell): number;
  blockOf(cell: Cell): Block;
  flagsOf(cell: Cell): number;
  setFlags(cell: Cell, flags: number): void;
  place(cell: Cell, slab: Slab, offset: number, block: Block): void;
};

/**
 * The base of every string and byte type. They inherit its fields rather than hold a second object, and
 * only this file's functions can reach them.
 */
export class Cell {
  // A new cell has no place until `assign` or `assignClone` gives it one.
  #slab!: Slab;
  #offset = 0;
  #block: Block;
  #flags = 0;

  static {
    fields = {
      slabOf: (cell) => cell.#slab,
      offsetOf: (cell) => cell.#offset,
      blockOf: (cell) => cell.#block,
      flagsOf: (cell) => cell.#flags,
      setFlags(cell, flags) {
        cell.#flags = flags;
      },
      place(cell, slab, offset, block) {
        cell.#slab = slab;
        cell.#offset = offset;
        cell.#block = block;
      },
    };
  }
}

// V8 calls a constant without first checking what it is.
const { flagsOf, setFlags, blockOf } = fields;
export const { slabOf, offsetOf, place } = fields;

/** Gives `cell` the new value that `make` writes. */
export function assign<C extends Cell, Args extends unknown[]>(
  cell: C,
  make: CellMaker<Args>,
  ...args: Args
): C {
  const slab = slabWithRoom();
  const offset = slab.take();
  place(cell, slab, offset, make(slab.buffer, offset, ...args));
  return cell;
}

/** Gives `cell` the value of `source` in O(1): a block is shared until one of them writes. */
export function assignClone<C extends Cell>(cell: C, source: Cell): C {
  const slab = slabWithRoom();
  const offset = slab.take();
  const { words } = slabOf(source);
  const from = offsetOf(source) >> 2;
  if (words.length === 0) throw corrupted();
  for (let word = 0; word < cellWidth >> 2; word++) slab.words[(offset >> 2) + word] = words[from + word];
  if (!isInline(source)) {
    const home = homeOf(source);
    // The count of owners comes before the content. From 2^31 on it stays, as in base/ref_count.hpp.
    const count = (startOf(source, home) >> 2) - 1;
    if (home.words[count] > 0) home.words[count]++;
  }
  place(cell, slab, offset, blockOf(source));
  setFlags(cell, flagsOf(source) & (cell === source ? ~viewed : reinlining));
  return cell;
}

export function query<Args extends unknown[], Result>(
  cell: Cell,
  ask: CellQuery<Args, Result>,
  ...args: Args
): Result {
  return ask(slabOf(cell).buffer, offsetOf(cell), blockOf(cell), ...args);
}

/** Makes a change that leaves the content as it is. */
export function restorage<Args extends unknown[]>(cell: Cell, change: CellEdit<Args>, ...args: Args): void {
  // The cell left behind keeps its reference to the block for good, so the block is never written again.
  if (flagsOf(cell) & viewed) assignClone(cell, cell);
  place(cell, slabOf(cell), offsetOf(cell), query(cell, change, ...args));
}

export function edit<Args extends unknown[]>(cell: Cell, change: CellEdit<Args>, ...args: Args): void {
  const flags = flagsOf(cell);
  if (flags & locked) throw beingEdited();
  const sizeBefore = flags & reinlining ? sizeOf(cell) : 0;
  restorage(cell, change, ...args);
  if (sizeBefore > 0 && !isInline(cell) && sizeOf(cell) < sizeBefore) restorage(cell, native.cellTryInline);
}

/** Runs `callback`, during which any edit of `cell` throws. */
export function whileLocked<Result>(cell: Cell, callback: () => Result): Result {
  if (flagsOf(cell) & locked) throw beingEdited();
  setFlags(cell, flagsOf(cell) | locked);
  try {
    return callback();
  } finally {
    setFlags(cell, flagsOf(cell) & ~locked);
  }
}

export function setReinlining(cell: Cell, on: boolean): void {
  setFlags(cell, on ? flagsOf(cell) | reinlining : flagsOf(cell) & ~reinlining);
}

export function isInline(cell: Cell): boolean {
  return blockOf(cell) === undefined;
}

/** Whether its own bytes may be added to. */
export function isAppendable(cell: Cell): boolean {
  return isInline(cell) && (flagsOf(cell) & (viewed | locked)) === 0;
}

/** Whether other code has taken away a buffer that it is in. */
export function isDetached(cell: Cell): boolean {
  return slabOf(cell).bytes.length === 0 || blockOf(cell)?.byteLength === 0;
}

export function sizeOf(cell: Cell): number {
  const { bytes } = slabOf(cell);
  const offset = offsetOf(cell);
  const tag = bytes[offset + cellWidth - 1];
  if (blockOf(cell) === undefined) {
    if (tag < shortTag) return tag === 0 ? cellWidth - 1 : cellWidth;
    if (tag < shortTag + cellWidth - 1) return tag - shortTag;
  } else if (tag === heapTag) {
    const at = offset + lengthOffset;
    return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
  }
  throw corrupted();
}

/** The slab that its content is in. */
export function homeOf(cell: Cell): Slab {
  const block = blockOf(cell);
  if (block === undefined) return slabOf(cell);
  const known = slabAround(block);
  if (known === undefined && block.byteLength === 0) throw corrupted();
  return known ?? new Slab(block);
}

/** Where its content starts in `home`. */
export function startOf(cell: Cell, home: Slab): number {
  if (isInline(cell)) return offsetOf(cell);
  const start = (slabOf(cell).words[(offsetOf(cell) >> 2) + pointerWord] - home.low) >>> 0;
  if (start + sizeOf(cell) < home.bytes.length) return start;
  throw corrupted();
}

/** The content, or a range within it, for use before the next edit only. */
export function peek(cell: Cell, start = 0, end: number = sizeOf(cell)): Uint8Array {
  const home = homeOf(cell);
  return new Uint8Array(home.buffer, startOf(cell, home) + start, end - start);
}

/** From now on, no edit changes the bytes that it has now. */
export function markAsViewed(cell: Cell): void {
  setFlags(cell, flagsOf(cell) | viewed);
}

/** The content as a snapshot. */
export function view(cell: Cell): Uint8Array {
  markAsViewed(cell);
  return peek(cell);
}

export function corrupted(): StrcellError {
  return codedError("ERR_CORRUPTED", "the string's memory was overwritten or detached through a view");
}

function beingEdited(): StrcellError {
  return codedError("ERR_READ_ONLY", "a string cannot be edited from the callback of its own retain()");
}
