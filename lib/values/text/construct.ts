// The ways of filling a new string's cell.
import { endianness } from "node:os";
import { isUint8Array, isUint16Array } from "node:util/types";
import { type NativeText, native } from "../../binding";
import { choiceArgument, indicesArgument, iterableArgument, undetached } from "../../checks/arguments";
import { codedError, hasCode } from "../../checks/errors";
import { assign, Cell, peek } from "../cell/cell";
import { append, assignParts } from "../cell/inline";
import { spelledOut } from "../cell/template";
import { asByteArray } from "../ffi/from-c";
import { bytesArgument, type TextLike, textArgument, Value } from "./value";

/** Text, or a number, bigint or boolean, which is spelled as `String` spells it. */
export type Printable = TextLike | number | bigint | boolean;

/** The byte order of UTF-16 that is given as bytes. */
export type Endian = "le" | "be" | "little" | "big";

export function printableArgument(value: unknown, name: string, lossy = false): NativeText {
  return textArgument(spelledOut(value), name, lossy);
}

export function assignJoined<C extends Cell>(cell: C, items: Iterable<unknown>, separator: NativeText): C {
  // The caller's iterator may edit the separator.
  const between = typeof separator === "string" ? separator : separator.slice();
  let index = 0;
  return assignParts(cell, items, (item) => {
    if (index++ > 0) append(cell, between);
    return typeof item === "string" ? item : printableArgument(item, `item ${index - 1}`);
  });
}

export function assignUtf8<C extends Cell>(cell: C, given: unknown, lossy: boolean): C {
  const source = asByteArray(given, "bytes");
  const isWhole = isUint8Array(source) || source instanceof Value || typeof source !== "object";
  if (isWhole) return assign(cell, native.textFromUtf8, bytesArgument(source, "bytes"), lossy);
  const chunks = iterableArgument(source as Iterable<unknown>, "chunks");
  const joined = assignParts(new Cell(), chunks, (chunk) => bytesArgument(chunk, "a chunk"));
  return assign(cell, native.textFromUtf8, peek(joined), lossy);
}

export function assignUtf16<C extends Cell>(cell: C, given: unknown, endian: unknown, lossy: boolean): C {
  const source = asByteArray(given, "bytes");
  const order = choiceArgument<Endian>(endian ?? "le", "options.endian", ["le", "be", "little", "big"]);
  if (!isUint8Array(source) && !(source instanceof Value)) {
    const units = isUint16Array(source)
      ? undetached(source, "units")
      : new Uint16Array(indicesArgument(source, "units", 0x10000));
    const bytes = new Uint8Array(units.buffer, units.byteOffset, units.byteLength);
    return assign(cell, native.textFromUtf16, bytes, endianness() === "BE", lossy);
  }
  try {
    return assign(cell, native.textFromUtf16, bytesArgument(source, "bytes"), order.startsWith("b"), lossy);
  } catch (error) {
    if (!hasCode(error, "ERR_INVALID_UTF16")) throw error;
    const offset = 2 * (error.offset ?? 0);
    throw codedError(error.code, `a lone surrogate or half a unit of UTF-16 at offset ${offset}`, { offset });
  }
}
