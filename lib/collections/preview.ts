import { type InspectOptions, inspect } from "node:util";
import { type Handle, native } from "../binding";
import { bufferOf } from "../cell/buffer-of";
import { withByteKeyAs } from "./key-rules";

const maxShown = 10_000;

const inHex = (key: Uint8Array): object => ({
  [inspect.custom]: () => inspect(bufferOf(key)).replace(/^<Buffer ?/, "<"),
});

/** The first entries, as `util.inspect` shows an array of them. */
export function previewEntries(
  entries: Iterable<unknown>,
  storage: Handle,
  holdsBytes: boolean,
  depth: number,
  options: InspectOptions,
): string {
  const maxArrayLength = Math.min(options.maxArrayLength ?? maxShown, maxShown);
  const shown: unknown[] = [];
  for (const entry of entries) {
    if (shown.length >= maxArrayLength) break;
    shown.push(holdsBytes ? withByteKeyAs(entry, inHex) : entry);
  }
  // The array is sparse from here on, which makes `inspect` count the rest without their being read.
  shown.length = native.entryCount(storage);
  // A map may hold itself, and `inspect` cannot see that cycle through this function.
  return inspect(shown, { ...options, maxArrayLength, depth: Math.min(depth ?? 8, 8) });
}
