// Bytes as they arrive and leave here: as arrays, as strcell values, or as `0x` hex.
import { isUint8Array } from "node:util/types";
import { codedError, describe, wrongType } from "../checks/errors";
import { admitString } from "../checks/js-heap";
import { bufferOf } from "../values/cell/buffer-of";
import { exactBytesArgument } from "../values/fixed/fields";
import { bytesOfHex } from "../values/fixed/hex";
import { type BytesLike, bytesArgument, Value } from "../values/text/value";

/** `0x` and hex digits. */
export type Hex = `0x${string}`;

/** What a bytes parameter of `strcell/evm` takes. A string must be `0x` hex. */
export type BytesOrHex = BytesLike | string;

/** Without its prefix, a word such as "cafe" would pass for hex. */
export function prefixedArgument(text: string, name: string): string {
  if (text.startsWith("0x") || text.startsWith("0X")) return text;
  throw codedError("ERR_INVALID_HEX", `${name} must start with 0x; received ${describe(text)}`, {
    offset: 0,
  });
}

/** Of exactly `size` bytes, if that is given. The result lasts as that of `bytesArgument` does. */
export function bytesOrHexArgument(value: unknown, name: string, size?: number): Uint8Array {
  if (typeof value === "string")
    return bytesOfHex(prefixedArgument(value, name), name, size ?? (value.length >> 1) - 1);
  if (!isUint8Array(value) && !(value instanceof Value)) throw wrongType(name, "bytes or 0x hex", value);
  return size === undefined ? bytesArgument(value, name) : exactBytesArgument(value, name, size);
}

export function toHex(bytes: Uint8Array): Hex {
  if (bytes.length >= 1 << 20) admitString(2 * bytes.length + 2);
  return `0x${bufferOf(bytes).toString("hex")}`;
}

/** `Buffer.concat`, without the pool that its result would share. */
export function concatenated(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.concat(parts));
}
