import { type Handle, native } from "../binding";
import { admitArray } from "../checks/js-heap";
import { batchEnds, cutInto, maxBatch } from "./batches";

/** A slot and a string's header; for a map also a pair and a second value. */
const bytesPerString = 32;
const bytesPerPair = 128;

/** All the entries of a collection, unless the JS heap could not hold them. */
export function toArray<T>(entries: Iterable<T>, storage: Handle, arePairs = false): T[] {
  admitted(storage, arePairs ? bytesPerPair : bytesPerString);
  return [...entries];
}

/** The same for a vector or an interner, with no iterator. */
export function entriesToArray<T>(storage: Handle): T[] {
  const length = admitted(storage, bytesPerString);
  // V8 makes a dictionary of a longer array that is given its length at once.
  const entries: (string | null)[] = length < 2 ** 25 ? new Array(length) : [];
  for (let at = 0; at < length; )
    at = cutInto(entries, at, native.entriesFrom(storage, at, maxBatch, batchEnds));
  return entries as T[];
}

function admitted(storage: Handle, bytesEach: number): number {
  const length = native.entryCount(storage);
  admitArray(length, bytesEach, native.totalSize(storage));
  return length;
}
