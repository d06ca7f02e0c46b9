// The types whose values take one word.

import { wrongType } from "../../checks/errors";
import { peek } from "../../values/cell/cell";
import { sizedIntegerArgument } from "../../values/fixed/integers";
import { addressArgument, addressOfBytes } from "../address";
import { bytesOrHexArgument } from "../bytes";
import type { Coder } from "./coder";
import { type Reader, undecodable } from "./reader";
import type { Writer } from "./writer";

const maxWord = 2n ** 64n - 1n;

/** The value is the `width` bytes from `start` in its word. */
function wordCoder(
  name: string,
  start: number,
  width: number,
  write: Coder["write"],
  read: Coder["read"],
): Coder {
  const append = (out: Writer, value: unknown): void => write(out, out.reserve(32), value);
  return {
    name,
    size: 32,
    packedSize: width,
    isPackable: true,
    isWord: true,
    write,
    read(input, at) {
      input.spend(at, 32);
      return read(input, at);
    },
    pack(out, value) {
      const at = out.size;
      append(out, value);
      out.bytes.copyWithin(at, at + start, at + start + width);
      out.truncate(at + width);
    },
    hash: append,
  };
}

function readUnsigned({ view }: Reader, at: number): bigint {
  let part = at;
  while (part < at + 24 && (view.getInt32(part) | view.getInt32(part + 4)) === 0) part += 8;
  let integer = view.getBigUint64(part);
  for (part += 8; part < at + 32; part += 8) integer = (integer << 64n) | view.getBigUint64(part);
  return integer;
}

export function integerCoder(bits: number, signed: boolean): Coder {
  const start = 32 - bits / 8;
  const highest = (1n << BigInt(signed ? bits - 1 : bits)) - 1n;
  const lowest = signed ? ~highest : 0n;
  return wordCoder(
    `${signed ? "int" : "uint"}${bits}`,
    start,
    bits / 8,
    (out, at, value) => {
      const isInRange = typeof value === "bigint" && value >= lowest && value <= highest;
      let rest = isInRange ? value : sizedIntegerArgument(value, "the value", bits, signed);
      if (rest >= 0n && rest <= maxWord) return out.view.setBigUint64(at + 24, rest);
      for (let part = at + 24; part >= at && rest !== 0n; part -= 8, rest >>= 64n)
        out.view.setBigUint64(part, rest);
    },
    (input, at) => {
      input.checkPadding(at, 0, start, signed && input.bytes[at + start] >= 0x80 ? 0xff : 0);
      const word = readUnsigned(input, at);
      return signed ? BigInt.asIntN(bits, word) : BigInt.asUintN(bits, word);
    },
  );
}

export function fixedBytesCoder(size: number, name = `bytes${size}`): Coder {
  return wordCoder(
    name,
    0,
    size,
    (out, at, value) => out.bytes.set(bytesOrHexArgument(value, "the value", size), at),
    (input, at) => {
      input.checkPadding(at, size, 32);
      return input.bytes.slice(at, at + size);
    },
  );
}

const lowerCaseDigits = new Int8Array(128).map((_, code) =>
  "0123456789abcdef".indexOf(String.fromCharCode(code)),
);

/** The commonest form of an address has no checksum to test, and needs no `Address`. False for any other value. */
function writeLowerCaseAddress(bytes: Uint8Array, start: number, value: unknown): boolean {
  if (typeof value !== "string" || value.length !== 42 || !value.startsWith("0x")) return false;
  for (let index = 0; index < 20; index++) {
    const high = value.charCodeAt(2 + 2 * index);
    const low = value.charCodeAt(3 + 2 * index);
    const byte = (high | low) < 128 ? (lowerCaseDigits[high] << 4) | lowerCaseDigits[low] : -1;
    if (byte < 0) return false;
    bytes[start + index] = byte;
  }
  return true;
}

export const addressCoder: Coder = wordCoder(
  "address",
  12,
  20,
  (out, at, value) => {
    if (!writeLowerCaseAddress(out.bytes, at + 12, value))
      out.bytes.set(peek(addressArgument(value, "the value")), at + 12);
  },
  (input, at) => {
    input.checkPadding(at, 0, 12);
    return addressOfBytes(input.bytes.subarray(at + 12, at + 32));
  },
);

export const boolCoder: Coder = wordCoder(
  "bool",
  31,
  1,
  (out, at, value) => {
    if (typeof value !== "boolean") throw wrongType("the value", "a boolean", value);
    out.bytes[at + 31] = value ? 1 : 0;
  },
  (input, at) => {
    const word = readUnsigned(input, at);
    if (word > 1n && !input.isLenient) throw undecodable(at, "a bool that is neither 0 nor 1");
    return word !== 0n;
  },
);
