import { type InspectOptions, inspect } from "node:util";
import type { KeyCodec } from "../codecs/keys";
import { bufferOf } from "../values/cell/buffer-of";

const maxShown = 10_000;

const inHex = (key: Uint8Array | null): object | null =>
  key && { [inspect.custom]: () => inspect(bufferOf(key)).replace(/^<Buffer ?/, "<") };

/** The first of `count` entries, as `util.inspect` shows an array of them. */
export function previewEntries(
  entries: Iterable<unknown>,
  keys: KeyCodec,
  count: number,
  depth: number,
  options: InspectOptions,
): string {
  const maxArrayLength = Math.min(options.maxArrayLength ?? maxShown, maxShown);
  const shown: unknown[] = [];
  for (const entry of entries) {
    if (shown.length >= maxArrayLength) break;
    if (!keys.isBytes) shown.push(entry);
    else shown.push(Array.isArray(entry) ? [inHex(entry[0]), entry[1]] : inHex(entry as Uint8Array | null));
  }
  // The array is sparse from here on, which makes `inspect` count the rest without their being read.
  shown.length = count;
  // A map may hold itself, and `inspect` cannot see that cycle through this function.
  return inspect(shown, { ...options, maxArrayLength, depth: Math.min(depth ?? 8, 8) });
}
