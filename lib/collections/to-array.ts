import { type Handle, type NativeKey, native } from "../binding";
import { decoded } from "../cell/decoded";
import { admitArray, heapAllowance } from "../checks/js-heap";
import { batchEnds, cutInto, maxBatch } from "./batches";
import { type Key, withByteKeyAs } from "./key-rules";
import { holdsBytes, type NativeCollection, readable } from "./native-collection";

/** What an entry takes in a JS array beside its content: a slot, a key's header, and for a map a pair and a value. */
export function overheadOf(collection: NativeCollection, arePairs: boolean): number {
  return (holdsBytes(collection) ? 224 : 32) + (arePairs ? 96 : 0);
}

/** All the entries of a collection, with hex for bytes, unless the JS heap could not hold them. */
export function toJson<T>(
  collection: NativeCollection & Iterable<unknown>,
  arePairs = false,
  hasByteValues = false,
): T[] {
  if (!holdsBytes(collection) && !hasByteValues) {
    admitEntries(collection, arePairs);
    return [...collection] as T[];
  }
  const storage = readable(collection);
  admitArray(native.entryCount(storage), overheadOf(collection, arePairs), 2 * native.totalSize(storage));
  const hex = (part: Key): string => (typeof part === "string" ? part : `0x${decoded(part, "hex")}`);
  return Array.from(
    collection as Iterable<unknown>,
    (entry) => (hasByteValues ? (entry as Key[]).map(hex) : withByteKeyAs(entry, hex)) as T,
  );
}

/** The entries of a vector or an interner as they are, with no iterator. */
export function entriesToArray<T>(collection: NativeCollection): T[] {
  const length = admitEntries(collection, false);
  const storage = readable<Handle>(collection);
  // V8 makes a dictionary of a longer array that is given its length at once.
  const entries: (NativeKey | null)[] = length < 2 ** 25 ? new Array(length) : [];
  for (let at = 0; at < length; )
    at = cutInto(entries, at, native.entriesFrom(storage, at, maxBatch, batchEnds, holdsBytes(collection)));
  return entries as T[];
}

/** Gives their number. */
function admitEntries(collection: NativeCollection, arePairs: boolean): number {
  const length = native.entryCount(readable(collection));
  const bytesEach = overheadOf(collection, arePairs);
  const utf8Size = native.totalSize(readable(collection));
  admitArray(length, bytesEach, utf8Size);
  if (length * bytesEach + 2 * utf8Size > heapAllowance)
    admitArray(length, bytesEach, widenedSize(collection));
  return length;
}

/**
 * What the strings take on the heap if any has a character above U+00FF, and else 0. V8 takes two bytes for each
 * unit of such a string, and of the short ones that come in the same batch.
 */
function widenedSize(collection: NativeCollection): number {
  let size = 0;
  let isAnyWide = false;
  for (const entry of collection as Iterable<unknown>) {
    for (const text of Array.isArray(entry) ? entry : [entry]) {
      if (typeof text !== "string") continue;
      const isWide = /[\u0100-\uffff]/.test(text);
      isAnyWide ||= isWide;
      size += isWide || text.length < 1024 ? 2 * text.length : text.length;
    }
  }
  return isAnyWide ? size : 0;
}
