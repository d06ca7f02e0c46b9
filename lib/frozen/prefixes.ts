// The keys that a text starts with.
import { type FrozenHandle, native } from "../binding";
import { admitArray } from "../checks/js-heap";
import type { Store } from "../store/store";
import { keyAt } from "./range";

/** Room for the ranks of the prefixes of any ordinary text. */
const fewRanks = new Uint32Array(64);

/** Shortest first. */
export function prefixesOf<K>(store: Store, text: unknown): K[] {
  const file = store.readable<FrozenHandle>();
  const sought = store.key(text, "text");
  const length = native.frozenPrefixesOf(file, sought, Infinity, fewRanks);
  let ranks = fewRanks;
  if (length > ranks.length) {
    admitArray(length, store.keys.heapBytes + Buffer.byteLength(sought));
    ranks = new Uint32Array(length);
    native.frozenPrefixesOf(file, sought, length, ranks);
  }
  const prefixes: K[] = [];
  for (let at = length - 1; at >= 0; at--) prefixes.push(keyAt(store, ranks[at]));
  return prefixes;
}
