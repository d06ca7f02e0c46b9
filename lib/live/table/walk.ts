// A table moves its entries as it closes holes. So an iterator remembers not a position but a serial, which an entry
// keeps for life, and the addon finds the first entry from that serial on.
import { type NativeKey, native, type TableHandle } from "../../binding";
import { batchEnds, maxBatch, readAhead } from "../../store/batches";
import type { Store } from "../../store/store";
import type { LazyIterator } from "../../values/cell/iterator";

const batchPlaces = new Float64Array(2 * maxBatch);

/** Yields `present(key, position)` for each key, those added on the way included. */
export function walk<K, T>(table: Store, present: (key: K, position: number) => T): LazyIterator<T> {
  /** The position and the serial of each key in the batch. */
  const places: number[] = [];
  let handle = table.readable<TableHandle>();
  let serial = 0;
  const read = (limit: number, taken: number): NativeKey => {
    if (taken > 0) serial = places[2 * taken - 1] + 1;
    // Serials start again under a new handle.
    if (handle !== table.readable()) serial = 0;
    handle = table.readable();
    const batch = native.tableKeys(handle, serial, limit, batchEnds, table.keys.isBytes, batchPlaces);
    for (let at = 0; at < 2 * batchEnds[0]; at++) places[at] = batchPlaces[at];
    return batch;
  };
  return readAhead(table, read, (key: K, place) => present(key, places[2 * place]));
}
