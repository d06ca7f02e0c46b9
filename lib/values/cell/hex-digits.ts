// Values to and from hex. Short ones are done here; all others, and all errors, by the addon.
import { type NativeText, native } from "../../binding";
import { assign, type Cell, homeOf, query, sizeOf, startOf } from "./cell";
import { maxShort, roomToSeal, seal } from "./inline";
import { slabWithRoom } from "./pool";

const digits = Buffer.from("0123456789abcdef0123456789ABCDEF");
/** Negative for what is no digit. */
const values = Int8Array.from({ length: 128 }, (_, unit) => digits.indexOf(unit) % 16);
const printed = Buffer.alloc(2 + 2 * maxShort, "0x");

/** Gives `cell` the bytes that `hex` spells, which must be `size` unless that is -1. */
export function assignHex<C extends Cell>(cell: C, hex: NativeText, size: number): C {
  if (typeof hex === "string" && hex.length <= 2 * maxShort) {
    const slab = slabWithRoom(roomToSeal);
    const { bytes, used } = slab;
    let at = hex.charCodeAt(0) === 0x30 && hex.charCodeAt(1) === 0x78 ? 2 : 0;
    let end = used;
    for (; at + 1 < hex.length; at += 2) {
      const high = hex.charCodeAt(at);
      const low = hex.charCodeAt(at + 1);
      const byte = (high | low) < 128 ? (values[high] << 4) | values[low] : -1;
      if (byte < 0) break;
      bytes[end++] = byte;
    }
    if (at === hex.length && (size < 0 || size === end - used)) return seal(cell, slab, end - used);
    bytes.fill(0, used, end);
  }
  return assign(cell, native.cellFromHex, hex, size);
}

/** `0x` and the value's bytes in hex. */
export function hexOf(cell: Cell, isUpper = false): `0x${string}` {
  if (isUpper) return `0x${hexOf(cell).slice(2).toUpperCase()}`;
  const size = sizeOf(cell);
  if (size > maxShort) return query(cell, native.cellToHex);
  const home = homeOf(cell);
  const start = startOf(cell, home);
  for (let at = 0; at < size; at++) {
    const byte = home.bytes[start + at];
    printed[2 * at + 2] = digits[byte >> 4];
    printed[2 * at + 3] = digits[byte & 15];
  }
  return printed.toString("latin1", 0, 2 + 2 * size) as `0x${string}`;
}
