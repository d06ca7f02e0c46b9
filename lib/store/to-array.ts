import { type NativeKey, native } from "../binding";
import { admitArray, admitGrowth, arrayFor, heapAllowance, heapBytesOf } from "../checks/js-heap";
import { byteKeys } from "../codecs/keys";
import { decoded } from "../values/cell/decoded";
import { batchEnds, cutInto, maxBatch } from "./batches";
import { type Collection, storeOf } from "./collection";
import { contentSizeOf, countOf } from "./measures";
import type { Store } from "./store";

/** What an entry takes in a JS array beside its content: a slot, a key's header, and for a map a pair and a value. */
export function overheadOf({ kind, keys, values }: Store): number {
  return keys.heapBytes + (kind.form === "map" ? 96 : 0) + (values.isBytes ? byteKeys.heapBytes : 0);
}

/** Gives a function to call with each value that is read out of `map` and kept, which throws before the heap is full. */
export function admitValues(map: Store): (value: unknown) => void {
  const admit = admitGrowth("the map's values");
  const { expansion } = map.values;
  const mean = expansion === undefined ? 0 : (expansion * contentSizeOf(map)) / (countOf(map) || 1);
  return (value) => admit(mean + heapBytesOf(value));
}

/** All the entries of a collection, with hex for bytes, unless the JS heap could not hold them. */
export function toJson<T>(collection: Collection): T[] {
  const store = storeOf(collection);
  const { keys, values } = store;
  if (keys.isBytes || values.isBytes) admitArray(countOf(store), overheadOf(store), 2 * contentSizeOf(store));
  else admitEntries(collection);
  const spelled = (part: unknown, isBytes: boolean | undefined): unknown =>
    isBytes && part !== null ? `0x${decoded(part as Uint8Array, "hex")}` : part;
  const admit = values.expansion === undefined ? undefined : admitValues(store);
  return Array.from(collection, (entry) => {
    if (!Array.isArray(entry)) return spelled(entry, keys.isBytes);
    admit?.(entry[1]);
    return [spelled(entry[0], keys.isBytes), spelled(entry[1], values.isBytes)];
  }) as T[];
}

/** The entries of a vector or an interner as they are, with no iterator. */
export function entriesToArray<T>(collection: Collection): T[] {
  const length = admitEntries(collection);
  const store = storeOf(collection);
  const [handle, { isBytes }] = [store.readable(), store.keys];
  const entries = arrayFor<NativeKey | null>(length);
  for (let at = 0; at < length; )
    at = cutInto(entries, at, native.entriesFrom(handle, at, maxBatch, batchEnds, isBytes));
  return entries as T[];
}

/** Gives their number. */
function admitEntries(collection: Collection): number {
  const store = storeOf(collection);
  const length = countOf(store);
  const bytesEach = overheadOf(store);
  const utf8Size = contentSizeOf(store);
  admitArray(length, bytesEach, utf8Size);
  if (length * bytesEach + 2 * utf8Size > heapAllowance)
    admitArray(length, bytesEach, widenedSize(collection));
  return length;
}

/**
 * What the strings take on the heap if any has a character above U+00FF, and else 0. V8 takes two bytes for each
 * unit of such a string, and of the short ones that come in the same batch.
 */
function widenedSize(collection: Collection): number {
  let size = 0;
  let isAnyWide = false;
  for (const entry of collection) {
    for (const text of Array.isArray(entry) ? entry : [entry]) {
      if (typeof text !== "string") continue;
      const isWide = /[\u0100-\uffff]/.test(text);
      isAnyWide ||= isWide;
      size += isWide || text.length < 1024 ? 2 * text.length : text.length;
    }
  }
  return isAnyWide ? size : 0;
}
