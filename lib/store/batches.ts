// The addon gives several entries as one string, with where each ends. It keeps that string under 1 KiB, because
// each slice of it may keep it alive. Keys of bytes come as one array, and each is copied out of it.
import { type NativeKey, native } from "../binding";
import { done, iterate, type LazyIterator } from "../values/cell/iterator";
import type { Store } from "./store";

export const maxBatch = 128;

/** The addon writes the number of entries here, and then their ends. It is read before any other code runs. */
export const batchEnds = new Uint32Array(maxBatch + 1);

/** In place of an end. */
const nullMark = 0xffffffff;

/** Writes the entries of the batch that has just been read into `entries`, from `at` on. Returns where they end. */
export function cutInto(entries: (NativeKey | null)[], at: number, batch: NativeKey): number {
  const count = batchEnds[0];
  for (let entry = 0, start = 0; entry < count; entry++) {
    const end = batchEnds[entry + 1];
    entries[at + entry] =
      end === nullMark
        ? null
        : typeof batch === "string"
          ? batch.substring(start, end)
          : batch.slice(start, end);
    if (end !== nullMark) start = end;
  }
  return at + count;
}

/**
 * Yields `present(entry, place)` for the entries of each batch, where `place` counts within the batch.
 * `read(limit, taken)` gives the batch that follows the first `taken` entries of the one before.
 *
 * Batches grow while the collection is left alone. An edit drops what has been read ahead, so the iterator sees it.
 */
export function readAhead<T>(
  store: Store,
  read: (limit: number, taken: number) => NativeKey,
  present: (entry: never, place: number) => T,
): LazyIterator<T> {
  store.readable();
  const entries: (NativeKey | null)[] = [];
  let revision = -1;
  let count = 0;
  let taken = 0;
  return iterate(() => {
    const current = store.revision;
    if (taken === count || revision !== current) {
      count = cutInto(entries, 0, read(revision === current ? Math.min(4 * count, maxBatch) : 1, taken));
      revision = current;
      taken = 0;
      if (count === 0) return done;
    }
    const place = taken++;
    return present(entries[place] as never, place);
  });
}

/** One entry of a vector or a table. */
export function entryAt<T>(store: Store, index: number): T {
  return native.entryAt(store.readable(), index, store.keys.isBytes) as T;
}

/** The entries of a vector or an interner. Like an array's iterator, it remembers an index. */
export function byIndex<T>(store: Store, present = (entry: never): T => entry): LazyIterator<T> {
  let index = 0;
  const read = (limit: number, taken: number): NativeKey => {
    const batch = native.entriesFrom(store.readable(), index + taken, limit, batchEnds, store.keys.isBytes);
    index += taken;
    return batch;
  };
  return readAhead(store, read, present);
}
