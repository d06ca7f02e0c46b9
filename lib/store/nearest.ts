import type { Handle, NativeText } from "../binding";
import { flagArgument, limitArgument } from "../checks/arguments";
import { admitArray } from "../checks/js-heap";
import { optionsArgument } from "../checks/options";
import type { TextLike } from "../values/text/value";
import type { Store } from "./store";

/** Bounds on what `nearest` returns. By default there are none. */
export interface NearestOptions {
  /** The greatest edit distance to accept. */
  maxDistance?: number;
  /** The most results to give. */
  limit?: number;
  /** Counts a swap of two neighbours as one edit, which suits typing errors. */
  transpositions?: boolean;
}

/** One result of `nearest`. */
export interface Neighbour {
  /** Where the string is in the vector, or its rank in a frozen collection. */
  index: number;
  /** Its edit distance from the query, in code points. */
  distance: number;
}

export function nearestBy<H extends Handle>(
  search: (handle: H, query: NativeText, max: number, limit: number, swaps: boolean) => Uint32Array,
  store: Store,
  query: TextLike,
  options: NearestOptions | undefined,
): Neighbour[] {
  const { maxDistance, limit, transpositions } = optionsArgument(options, [
    "maxDistance",
    "limit",
    "transpositions",
  ]);
  const pairs = search(
    store.readableText("nearest"),
    store.text(query, "query"),
    limitArgument(maxDistance, "options.maxDistance"),
    limitArgument(limit, "options.limit"),
    flagArgument(transpositions, "options.transpositions"),
  );
  const length = pairs.length / 2;
  admitArray(length, 48);
  return Array.from({ length }, (_, i) => ({ index: pairs[2 * i], distance: pairs[2 * i + 1] }));
}
