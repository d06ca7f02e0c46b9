import { type Handle, native } from "../binding";
import { admitArray } from "../checks/js-heap";

/** A slot and a string's header; for a map also a pair and a second value. */
const bytesPerString = 32;
const bytesPerPair = 128;

/** All the entries of a collection, unless the JS heap could not hold them. */
export function toArray<T>(entries: Iterable<T>, storage: Handle, arePairs = false): T[] {
  admitArray(native.entryCount(storage), arePairs ? bytesPerPair : bytesPerString, native.totalSize(storage));
  return [...entries];
}
