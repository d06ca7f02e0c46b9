import { native } from "../binding";
import type { Store } from "../store/store";

/** What a `SharedMap` holds, and what all its users have done since it was made. */
export interface SharedMapStats {
  /** The same as `size`. */
  entries: number;
  /** Of keys and values, those that have expired but still have their room included. A number has 8. */
  bytes: number;
  /** The room that more entries could have without evicting any, that of expired ones included. Near 0, it is full. */
  freeBytes: number;
  /** Calls of `get` and `getOrCompute` that found their key. */
  hits: number;
  /** Those that did not. */
  misses: number;
  /** Live entries that were removed to make room. */
  evictions: number;
  /** Expired entries whose room has been freed. */
  expirations: number;
  /** How often a process died while it held a lock, and another put that right. */
  recoveries: number;
}

export function statsOf(map: Store): SharedMapStats {
  const figures = new Float64Array(8);
  native.sharedStats(map.readable(), figures);
  const [entries, bytes, hits, misses, evictions, expirations, recoveries, freeBytes] = figures;
  return { entries, bytes, freeBytes, hits, misses, evictions, expirations, recoveries };
}
