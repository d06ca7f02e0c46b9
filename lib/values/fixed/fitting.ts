// Text against a number of bytes. None of this reads more of the text than could fit.
import { type NativeText, native } from "../../binding";
import { codedError } from "../../checks/errors";
import { allocateBytes } from "../../checks/js-heap";

const encoder = new TextEncoder();
const scratch = new Uint8Array(1024);

export function fits(text: NativeText, room: number): boolean {
  if (text.length > room) return false;
  return typeof text !== "string" || 3 * text.length <= room || Buffer.byteLength(text) <= room;
}

/** `text`, if it fits in what `capacity` leaves after `used` bytes. */
export function fitting<T extends NativeText>(text: T, capacity: number, used = 0): T {
  if (fits(text, capacity - used)) return text;
  const size =
    typeof text === "string" && text.length > 1024 ? `${text.length} or more` : Buffer.byteLength(text);
  const after = used === 0 ? "" : ` after the ${used} that are there`;
  throw codedError("ERR_CAPACITY", `${size} bytes of text do not fit in a capacity of ${capacity}${after}`);
}

/** As many whole characters as fit. */
export function truncated(text: NativeText, room: number): NativeText {
  if (fits(text, room)) return text;
  if (typeof text !== "string") return text.subarray(0, native.floorBoundary(text, room));
  const target = room <= scratch.length ? scratch.subarray(0, room) : allocateBytes(room, "the text");
  return text.slice(0, encoder.encodeInto(text.slice(0, room + 1), target).read);
}
