// What all string types have in common, and how any of them becomes an argument for the addon.

import { inspect } from "node:util";
import { isUint8Array } from "node:util/types";
import { type NativeText, native } from "../../binding";
import {
  clampedArgument,
  countArgument,
  flagArgument,
  integerArgument,
  limitArgument,
  stableBytesArgument,
} from "../../checks/arguments";
import { codedError, wrongType } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { optionsArgument } from "../../checks/options";
import { copyOf } from "../cell/buffer-of";
import { type OptionsOrIndex, optionsAmong, partsAmong } from "../cell/callbacks";
import { Cell, peek, sizeOf, view } from "../cell/cell";
import { fingerprint, uncloneable } from "../cell/equality";
import { assignParts, compareCells, equalCells, indexIn, startsWithCell } from "../cell/inline";
import { firstOf, type LazyIterator } from "../cell/iterator";
import { hexOf, postCell } from "../cell/posting";
import { previewText } from "../cell/preview";
import { CStr, isSameContent, viewAsCStr, withoutNul } from "../ffi/cstr";
import { characters, eachByte, eachChar, eachLine, pieces } from "./iterators";

/** What a text parameter takes: a JS string, any strcell string, or fixed bytes as their string form. */
export type TextLike = string | TextValue | CStr | HexValue;

/** What a bytes parameter takes: any `Uint8Array`, or any strcell string or byte type. */
export type BytesLike = Uint8Array | Value;

/** The choice between an error and a repair. */
export interface LossyOptions {
  /** Puts U+FFFD for a lone surrogate or invalid UTF-8, as `TextDecoder` does, instead of throwing. */
  lossy?: boolean;
}

/** How bytes are written as hex. */
export interface HexOptions {
  /** Writes A to F. The `0x` stays as it is. */
  upperCase?: boolean;
}

/** Shows a constructor that its caller will give the new value a cell. */
export const internal = Symbol("internal");

/** The base of every strcell string and byte type. */
export abstract class Value extends Cell {
  /** @internal */
  readonly _strcell: symbol = uncloneable;

  /** Not for use: it throws. The static functions, such as `from`, make values. */
  constructor(proof: typeof internal) {
    super();
    if (proof !== internal)
      throw codedError("ERR_INVALID_ARG_TYPE", `make each ${new.target.name} with ${new.target.name}.from()`);
  }

  /** @internal Deep equality compares this, in `node:assert` and in test frameworks. */
  get [Symbol.toStringTag](): string {
    try {
      return `${this.constructor.name} ${fingerprint(peek(this))}`;
    } catch {
      // A prototype has no cell, and a corrupted value no content.
      return this.constructor.name;
    }
  }

  /** The size in bytes. */
  get byteLength(): number {
    return sizeOf(this);
  }

  /**
   * A 32-bit hash of the bytes. It is seeded at random, so it is the same in every thread of a process and
   * differs between processes.
   */
  hash(): number {
    refuseExtra("hash", 0, arguments);
    return native.hash(peek(this));
  }

  /** A copy of the bytes, in a buffer of its own, so it is safe to edit, transfer or give to a stream. */
  asBytes(): Uint8Array<ArrayBuffer> {
    refuseExtra("asBytes", 0, arguments);
    return copyOf(peek(this));
  }

  /**
   * A view of the bytes and their NUL, with no copy, except that an inline value of exactly 24 bytes moves
   * to the heap once. Later edits do not change it.
   * @throws `ERR_INTERIOR_NUL`
   */
  asCStr(): CStr {
    return viewAsCStr(this);
  }
}

/**
 * The base of every strcell string type, with the questions that a string answers without changing. Its bytes
 * are valid UTF-8. Offsets count bytes, a character is a code point, and an iterator walks the text as it was
 * when the iterator was made.
 */
export abstract class TextValue extends Value {
  /**
   * Its text, as a JS string.
   * @throws `ERR_CAPACITY` if it is too long for a JS string.
   */
  override toString(): string {
    if (arguments.length > 0) refuseExtra("toString", 0, arguments);
    return native.textToString(postCell(0, this));
  }

  /** The same as `toString`. */
  toJSON(): string {
    return this.toString();
  }

  /** Whether `other` is the same text, or its UTF-8. Anything else gives false. */
  equals(other: TextLike | BytesLike | null | undefined): boolean {
    if (other instanceof TextValue) return equalCells(this, other);
    return hasContent(this, other instanceof HexValue ? other.toString() : other);
  }

  /** -1, 0 or 1, in byte order, which is code point order. */
  compare(other: TextLike): number {
    if (arguments.length > 1) refuseExtra("compare", 1, arguments);
    if (other instanceof TextValue) return compareCells(this, other);
    const text = textArgument(other, "other");
    return native.compare(peek(this), text);
  }

  /** The number of code points. It takes linear time. */
  get charCount(): number {
    return native.countChars(peek(this));
  }

  /** Whether it has no bytes. */
  get isEmpty(): boolean {
    return sizeOf(this) === 0;
  }

  /** The offset of the first match that starts at or after `from`, or -1. */
  indexOf(text: TextLike, from = 0): number {
    const pattern = textArgument(text, "text");
    return indexIn(this, pattern, from === 0 ? 0 : clampedArgument(from, "from", sizeOf(this)));
  }

  /** The offset of the last match that starts at or before `from`, or -1. */
  lastIndexOf(text: TextLike, from: number = sizeOf(this)): number {
    const pattern = textArgument(text, "text");
    return native.lastIndexOf(peek(this), pattern, clampedArgument(from, "from", sizeOf(this)));
  }

  /** Whether `text` occurs in it, at or after `from`. */
  includes(text: TextLike, from = 0): boolean {
    return this.indexOf(text, from) >= 0;
  }

  /** Whether it begins with `text`, or has it at the offset `at`. */
  startsWith(text: TextLike, at = 0): boolean {
    if (text instanceof TextValue && at === 0) return startsWithCell(this, text);
    const prefix = textArgument(text, "text");
    return native.startsWith(peek(this, clampedArgument(at, "at", sizeOf(this))), prefix);
  }

  /** Whether it ends with `text`, or has it just before the offset `end`. */
  endsWith(text: TextLike, end: number = Infinity): boolean {
    const suffix = textArgument(text, "text");
    return native.endsWith(peek(this, 0, clampedArgument(end, "end", sizeOf(this))), suffix);
  }

  /** Whether a character starts at `at`, or the string ends there. */
  isCharBoundary(at: number): boolean {
    return clampedArgument(at, "at", sizeOf(this)) === at && this.nextCharBoundary(at) === at;
  }

  /** The nearest boundary at or after `at`. */
  nextCharBoundary(at: number): number {
    return native.ceilBoundary(peek(this), offsetArgument(this, at, "at"));
  }

  /** The nearest boundary at or before `at`. */
  previousCharBoundary(at: number): number {
    return native.floorBoundary(peek(this), offsetArgument(this, at, "at"));
  }

  /** Its characters. */
  [Symbol.iterator](): LazyIterator<string> {
    return eachChar(view(this));
  }

  /** Its characters, each after its offset. */
  charIndices(): LazyIterator<[offset: number, char: string]> {
    return characters(view(this), (char, at) => [at, char]);
  }

  /** Its bytes. */
  bytes(): LazyIterator<number> {
    return eachByte(view(this));
  }

  /** Up to `limit` pieces between separators, as JS's `split` gives them. An empty separator gives the characters. */
  split(separator: TextLike, limit?: number): LazyIterator<string> {
    const sought = textArgument(separator, "separator");
    const all = pieces(view(this), sought);
    return limit === undefined ? all : firstOf(all, limitArgument(limit, "limit"));
  }

  /** Its lines, without their endings. LF, CRLF and CR each end one, and the last needs no ending. */
  lines(): LazyIterator<string> {
    refuseExtra("lines", 0, arguments);
    return eachLine(view(this));
  }

  /** @internal */
  [inspect.custom](): string {
    return `${this.constructor.name} ${previewText(peek(this))}`;
  }
}

/** The base of the byte types that are written as hex. */
export abstract class HexValue extends Value {
  /** `0x` and its bytes in hex, which is lower-case by default. */
  toHex(options?: HexOptions): `0x${string}` {
    return hexOf(this, upperCaseOption(options));
  }

  /** The same as `toHex`. */
  override toString(): `0x${string}` {
    if (arguments.length > 0) refuseExtra("toString", 0, arguments);
    return hexOf(this);
  }

  /** The same as `toString`. */
  toJSON(): `0x${string}` {
    return this.toString();
  }

  /** @internal */
  [inspect.custom](): string {
    const size = sizeOf(this);
    const start = (): string => Buffer.from(peek(this, 0, 64)).toString("hex");
    return `${this.constructor.name} ${size <= 512 ? this.toString() : `0x${start()}... ${size} bytes in all`}`;
  }
}

/** The result is good until the next edit of `value`, so no caller's code may run before it is used. */
export function textArgument(value: unknown, name: string, lossy = false): NativeText {
  if (lossy) return textArgument(repairedText(value), name);
  if (typeof value === "string") return value;
  if (value instanceof TextValue) return peek(value);
  if (value instanceof CStr || value instanceof HexValue) return value.toString();
  throw wrongType(name, "a string or a strcell string", value);
}

/** `value`, with U+FFFD for its faults if it is text that can have any. */
export function repairedText<T>(value: T): T | string {
  if (typeof value === "string") return value.toWellFormed();
  return value instanceof CStr ? value.toStringLossy() : value;
}

/** Text as a JS string. */
export function stringArgument(value: unknown, name: string): string {
  const text = textArgument(value, name);
  return typeof text === "string" ? text : native.decode(text);
}

/** The result lasts as that of `textArgument` does. */
export function bytesArgument(value: unknown, name: string): Uint8Array {
  return value instanceof Value ? peek(value) : stableBytesArgument(withoutNul(value), name);
}

/** Whether `other` is the bytes of `value`, in any form. */
export function hasContent(value: Value, other: unknown): boolean {
  if (other instanceof Value) return equalCells(value, other);
  return isSameContent(peek(value), other);
}

/** Bytes, or a JS string that stands for its UTF-8. */
export function contentArgument(value: unknown, name: string): NativeText {
  return typeof value === "string" ? value : bytesArgument(value, name);
}

/** For a call that has no other option. */
export function lossyOption(rest: OptionsOrIndex<LossyOptions>): boolean {
  return flagArgument(optionsAmong(rest, ["lossy"]).lossy, "options.lossy");
}

export function upperCaseOption(options: HexOptions | undefined): boolean {
  return (
    options !== undefined &&
    flagArgument(optionsArgument(options, ["upperCase"]).upperCase, "options.upperCase")
  );
}

/** An offset into `value`, its end included. */
export function offsetArgument(value: Value, at: unknown, name: string): number {
  return countArgument(at, name, sizeOf(value));
}

export function rangeArguments(value: Value, start: unknown, end: unknown): [start: number, end: number] {
  const first = offsetArgument(value, start, "start");
  return [first, integerArgument(end, "end", first, sizeOf(value))];
}

/** A range that, as in JS's `slice`, may reach past the end. */
export function sliceArguments(size: number, start: unknown, end: unknown): [start: number, end: number] {
  const first = clampedArgument(start, "start", size);
  return [first, end === undefined ? size : clampedArgument(end, "end", size, first)];
}

/** The arguments of a `push` as one text, so that it appends all or nothing. */
export function pushedText(text: unknown, more: unknown[]): NativeText {
  if (more.length === 0) return textArgument(text, "text");
  return peek(assignParts(new Cell(), partsAmong(text, more), (part) => textArgument(part, "text")));
}

/** Hex digits, as text or as its ASCII bytes. The result lasts as that of `textArgument` does. */
export function digitsArgument(value: unknown, name: string): NativeText {
  if (typeof value === "string") return value;
  if (value instanceof HexValue) return value.toString();
  if (isUint8Array(value) || value instanceof Value) return bytesArgument(value, name);
  throw wrongType(name, "a string or its ASCII bytes", value);
}
