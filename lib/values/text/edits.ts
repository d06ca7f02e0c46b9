// The steps of the mutable string types' edits, where those are shared or take more than one call into the addon.
import { native } from "../../binding";
import { edit, isInline, peek, restorage, sizeOf, view, whileLocked } from "../cell/cell";
import { characters } from "./iterators";
import type { TextValue } from "./value";

/** Removes and returns the last character, or undefined if there is none. */
export function popChar(text: TextValue): string | undefined {
  const bytes = peek(text);
  if (bytes.length === 0) return undefined;
  const start = native.floorBoundary(bytes, bytes.length - 1);
  const char = native.substring(bytes, start, bytes.length);
  edit(text, native.cellKeep, 0, start);
  return char;
}

/** Asks `predicate` about every character before it removes any, so that a throw changes nothing. */
export function retainChars(text: TextValue, predicate: (char: string, offset: number) => unknown): void {
  const keep = new Uint8Array(text.charCount);
  // The predicate may still move the string, which overwrites its cell but never its block.
  const bytes = isInline(text) ? view(text) : peek(text);
  whileLocked(text, () => {
    let index = 0;
    for (const kept of characters(bytes, (char, at) => (predicate(char, at) ? 1 : 0))) keep[index++] = kept;
  });
  edit(text, native.textRetain, keep);
}

export function trim<T extends TextValue>(text: T, side: "start" | "end" | "both"): T {
  edit(text, native.textTrim, side !== "end", side !== "start");
  return text;
}

/** Finishes the copying form of an edit. A copy is a new string, and a new string is inline if it fits. */
export function settled<T extends TextValue>(copy: T): T {
  if (!isInline(copy) && sizeOf(copy) <= native.cellWidth) restorage(copy, native.cellTryInline);
  return copy;
}
