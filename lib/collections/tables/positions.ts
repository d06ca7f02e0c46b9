// A table keeps its keys in order of insertion, and deleting one leaves a hole. When the holes are closed
// the positions change, and the iterators that are under way catch up here.
import { native, type TableHandle } from "../../binding";
import { done, iterate, type LazyIterator } from "../../cell/iterator";
import type { Collection } from "../collection";
import { readable } from "../native-collection";

/** A time in which positions do not change. Only iterators keep past epochs alive. */
interface Epoch {
  /** `holes` are the positions that were closed, in rising order; undefined if the table was cleared. */
  end?: { holes: Uint32Array | undefined; next: Epoch };
}

export class Positions {
  #epoch: Epoch = {};

  /** Closes the holes if there are enough, and returns where they were. */
  compactIfSparse(table: TableHandle): Uint32Array | undefined {
    const holes = native.tableHolesIfSparse(table);
    if (holes === undefined) return undefined;
    native.tableCompact(table);
    this.#advance(holes);
    return holes;
  }

  noteCleared(): void {
    this.#advance(undefined);
  }

  /** Yields `present(key, position)` for each key, those added on the way included. */
  walk<T>(table: Collection, present: (key: string, position: number) => T): LazyIterator<T> {
    readable(table);
    let epoch = this.#epoch;
    let position = 0;
    return iterate(() => {
      const handle = readable<TableHandle>(table);
      for (; epoch.end !== undefined; epoch = epoch.end.next) {
        position = epoch.end.holes === undefined ? 0 : position - countBelow(epoch.end.holes, position);
      }
      let key = native.tableKeyAt(handle, position);
      if (key === null) {
        position = native.tableSkipHoles(handle, position);
        key = native.tableKeyAt(handle, position);
      }
      return typeof key === "string" ? present(key, position++) : done;
    });
  }

  #advance(holes: Uint32Array | undefined): void {
    const next: Epoch = {};
    this.#epoch.end = { holes, next };
    this.#epoch = next;
  }
}

function countBelow(sorted: Uint32Array, limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high; ) {
    const middle = Math.floor((low + high) / 2);
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
