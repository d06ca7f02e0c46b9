// Stores share a map by each keeping to the keys under a prefix.
import { wrongType } from "../checks/errors";
import { paced } from "../io/pacer";
import type { SharedMap } from "../shared/shared-map";

/** Joining would turn anything into a key, and so give every `undefined` the same one. */
export function prefixed(prefix: string, key: unknown): string {
  if (typeof key === "string") return prefix + key;
  throw wrongType("key", "a string", key);
}

/** The event loop turns meanwhile. */
export async function* entriesUnder(
  map: SharedMap<string>,
  prefix: string,
): AsyncGenerator<[string, string], void> {
  for await (const [key, value] of paced(map))
    if (key.startsWith(prefix)) yield [key.slice(prefix.length), value];
}
