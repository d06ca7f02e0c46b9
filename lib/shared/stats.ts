import { sharedFigures } from "../store/measures";
import type { Store } from "../store/store";

/** What a `SharedMap` holds, and what all its users have done since it was made. */
export interface SharedMapStats {
  /** The same as `size`. */
  entries: number;
  /** Of keys and values, those that have expired but still have their room included. A number has 8. */
  bytes: number;
  /** Calls of `get` that found their key. */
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
  const [entries, bytes, hits, misses, evictions, expirations, recoveries] = sharedFigures(map);
  return { entries, bytes, hits, misses, evictions, expirations, recoveries };
}
