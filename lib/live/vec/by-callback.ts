// Mapping, sorting and deduplicating by a function of the caller's. Only in mapping can that edit the vector.
import { isUint8Array } from "node:util/types";
import { native } from "../../binding";
import { functionArgument } from "../../checks/arguments";
import { admitArray, admitGrowth, allocateIndices, arrayFor, heapBytesOf } from "../../checks/js-heap";
import { postKey } from "../../codecs/keys";
import { noValues } from "../../codecs/values/none";
import { type Collection, storeOf } from "../../store/collection";
import { entriesToArray } from "../../store/to-array";
import { bytesArgument, TextValue, Value } from "../../values/text/value";

/** No other kind of key is spelled with this first. */
const bytesMark = Buffer.from("x");

/** As an array's `sort` takes. It is never given a null. */
export type Comparator<T = string> = (a: T, b: T) => number;

export function resultsOf<T, Result>(
  vec: { length: number; forEach(callback: (entry: T, index: number) => void): void },
  callback: (entry: T, index: number) => Result,
): Result[] {
  admitArray(vec.length, 8);
  const results = arrayFor<Result>(vec.length);
  const admit = admitGrowth("the results of map");
  let count = 0;
  vec.forEach((entry, index) => {
    const result = callback(entry, index);
    // A new string or object may keep its entry alive.
    const isOnHeap =
      typeof result === "string" ||
      typeof result === "function" ||
      (typeof result === "object" && result !== null);
    if (isOnHeap && (count === 0 || result !== results[count - 1]))
      admit(heapBytesOf(result) + heapBytesOf(entry));
    results[count++] = result;
  });
  // The callback may have shortened the vector.
  results.length = count;
  return results;
}

/** The indices of `vec` in the order that `compare` gives, with nulls last. */
export function orderBy<T>(vec: Collection, compare: Comparator<T>): Uint32Array<ArrayBuffer> {
  functionArgument(compare, "compare");
  const entries = entriesToArray<T | null>(vec);
  const order = allocateIndices(entries.length);
  return storeOf(vec).whileReadOnly("while it is being sorted", () =>
    order.sort((first, second) => {
      const a = entries[first];
      const b = entries[second];
      return (
        (a === null || b === null ? Number(a === null) - Number(b === null) : compare(a, b)) || first - second
      );
    }),
  );
}

/**
 * The index of the first entry with each key. Keys are equal as in a `Set`, except that bytes are equal by content.
 * A strcell string counts as text or as bytes, whichever the vector holds.
 */
export function firstByKey<T>(
  vec: Collection & Iterable<T> & { length: number },
  keyOf: (entry: T, index: number) => unknown,
): Uint32Array<ArrayBuffer> {
  functionArgument(keyOf, "keyOf");
  const kept = allocateIndices(vec.length);
  // Keys that are primitives go off the heap, where there is no cap of 2^24.
  const table = native.tableCreate(noValues.storage.tableType);
  const [slot, objects] = [native.slotOf(table), new Set<unknown>()];
  const admit = admitGrowth("the keys of dedupe");
  let count = 0;
  let index = 0;
  try {
    storeOf(vec).whileReadOnly("while it is being deduplicated", () => {
      for (const entry of vec as Iterable<T>) {
        const key = keyOf(entry, index);
        const isBytes =
          key instanceof TextValue ? storeOf(vec).keys.isBytes : isUint8Array(key) || key instanceof Value;
        const spelling = isBytes ? Buffer.concat([bytesMark, bytesArgument(key, "a key")]) : spelled(key);
        if (spelling === undefined) {
          admit(heapBytesOf(key) + heapBytesOf(entry));
          objects.add(key);
        } else {
          native.tableAdd(postKey(slot, spelling));
        }
        if (objects.size + native.tableSize(table) > count) kept[count++] = index;
        index++;
      }
    });
    return kept.subarray(0, count);
  } finally {
    native.dispose(table);
  }
}

/** Undefined for a key that equals only itself. */
function spelled(key: unknown): string | undefined {
  if (key instanceof TextValue) return spelled(key.toString());
  if (typeof key === "string") return key.isWellFormed() ? `s${key}` : JSON.stringify(key);
  const isPlain = key === null || !["object", "function", "symbol"].includes(typeof key);
  return isPlain ? `${typeof key === "bigint" ? "b" : "p"}${key}` : undefined;
}
