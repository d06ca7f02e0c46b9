import { type Handle, native } from "../binding";

/** How well a collection's keys suit the cell, and where its memory goes. */
export interface CollectionStats {
  /** How many keys fit in their cells. A null counts as neither inline nor on the heap. */
  inline: number;
  /** How many are too long for that. */
  heap: number;
  /** The parts of `memoryUsage()`, which add up to it. */
  bytes: {
    /** The pages of cells, with their spare room, and the collection's own few hundred bytes. */
    cells: number;
    /** The content of the keys that are not inline. */
    heap: number;
    /** What finds a key by its hash, and keeps an iterator's place. A vector has none. */
    index: number;
    /** A map's values, unless they are JS values. */
    values: number;
  };
}

export function statsOf(handle: Handle): CollectionStats {
  const figures = new Float64Array(6);
  native.stats(handle, figures);
  const [inline, spilled, , heap, index, values] = figures;
  const cells = native.memoryUsage(handle) - heap - index - values;
  return { inline, heap: spilled, bytes: { cells, heap, index, values } };
}
