// biome-ignore-all lint/complexity/noThisInStatic: a static function makes the subclass that it is called on.

import { native } from "../../binding";
import { codedError } from "../../checks/errors";
import { beforePadding, bufferOf } from "../cell/buffer-of";
import { assign, peek, sizeOf } from "../cell/cell";
import { blankOf, type Constructor, type Made } from "../text/subclasses";
import {
  type BytesLike,
  bytesArgument,
  internal,
  type TextLike,
  TextValue,
  textArgument,
} from "../text/value";
import { fieldsOfClasses } from "./fields";
import { fitting } from "./fitting";
import { sizedIntegerArgument } from "./integers";
import { isAll, recased } from "./tiny-words";

/** Immutable ASCII without NUL, whose tests and case changes work on a word at a time. */
export abstract class TinyStr extends TextValue {
  /** Whether it has only 0 to 9. */
  isAsciiNumeric(): boolean {
    return isAll(this, true, false);
  }

  /** Whether it has only letters. */
  isAsciiAlphabetic(): boolean {
    return isAll(this, false, true);
  }

  /** Whether it has only letters and digits. */
  isAsciiAlphanumeric(): boolean {
    return isAll(this, true, true);
  }

  /** A copy in lower case. */
  toAsciiLowerCase(): this {
    return recased(this, false, false);
  }

  /** A copy in upper case. */
  toAsciiUpperCase(): this {
    return recased(this, true, true);
  }

  /** A copy with its first byte in upper case and the rest in lower: "New York" gives "New york". */
  toAsciiTitleCase(): this {
    return recased(this, true, false);
  }
}

function bounded<T extends TinyStr>(blank: T, text: unknown, capacity: number): T {
  const content = textArgument(text, "text");
  if (content.length === 0)
    throw codedError("ERR_OUT_OF_RANGE", `text must be 1 to ${capacity} bytes long; received 0`);
  // By its length alone, so that short text that is not ASCII is refused for that reason.
  return assign(blank, native.tinyFrom, content.length > capacity ? fitting(content, capacity) : content);
}

/** `tinyFrom` checks them, and they need not be UTF-8. */
function ofBytes<T extends TinyStr>(blank: T, bytes: Uint8Array, capacity: number): T {
  const content = withoutPadding(bytes);
  if (content.length === 0)
    throw codedError("ERR_OUT_OF_RANGE", `the text must be 1 to ${capacity} bytes long; received 0`);
  if (bytes.length > capacity)
    throw codedError("ERR_CAPACITY", `${bytes.length} bytes do not fit in ${capacity}`);
  return assign(blank, native.tinyFrom, content);
}

function withoutPadding(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

function ofInteger<T extends TinyStr>(blank: T, value: unknown, capacity: number): T {
  const integer = sizedIntegerArgument(value, "value", 8 * capacity);
  const bytes = Uint8Array.from({ length: capacity }, (_, at) => Number((integer >> BigInt(8 * at)) & 255n));
  return ofBytes(blank, bytes, capacity);
}

function integerOf(text: TinyStr): bigint {
  return peek(text).reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
}

function allowAsField(Own: Constructor<TinyStr>, size: number): void {
  fieldsOfClasses.set(Own, (subclass) => ({
    size,
    write: (text, to) => to.set(peek(bounded(new Own(internal), text, size))),
    read: (from) => bounded(blankOf(subclass, Own), bufferOf(beforePadding(from)).toString("latin1"), size),
  }));
}

/** A `TinyStr` of 1 to 4 bytes. */
export class TinyStr4 extends TinyStr {
  /**
   * From ASCII text.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`, `ERR_CAPACITY`, or `ERR_OUT_OF_RANGE` if it is empty.
   */
  static from<Self>(this: Self, text: TextLike): Made<Self, TinyStr4>;
  /** As a callback. */
  static from(text: TextLike): TinyStr4;
  static from(text: TextLike): TinyStr4 {
    return bounded(blankOf(this, TinyStr4), text, 4);
  }

  /** Like `from`, from at most 4 bytes. Zeros at their end are padding. */
  static fromBytes<Self>(this: Self, bytes: BytesLike): Made<Self, TinyStr4>;
  /** As a callback. */
  static fromBytes(bytes: BytesLike): TinyStr4;
  static fromBytes(bytes: BytesLike): TinyStr4 {
    return ofBytes(blankOf(this, TinyStr4), bytesArgument(bytes, "bytes"), 4);
  }

  /** Reads what `toInteger` gives, and checks it as `from` does. */
  static fromInteger<Self>(this: Self, value: number | bigint): Made<Self, TinyStr4>;
  /** As a callback. */
  static fromInteger(value: number | bigint): TinyStr4;
  static fromInteger(value: number | bigint): TinyStr4 {
    return ofInteger(blankOf(this, TinyStr4), value, 4);
  }

  /** The most bytes that it may hold. */
  get capacity(): 4 {
    return 4;
  }

  /** Its bytes as a little-endian integer, for a key or a `switch`: "Test" gives `0x74736554`. */
  toInteger(): number {
    return peek(this).reduceRight((high, byte) => (high << 8) | byte, 0);
  }
}

/** A `TinyStr` of 1 to 8 bytes. */
export class TinyStr8 extends TinyStr {
  /**
   * From ASCII text.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`, `ERR_CAPACITY`, or `ERR_OUT_OF_RANGE` if it is empty.
   */
  static from<Self>(this: Self, text: TextLike): Made<Self, TinyStr8>;
  /** As a callback. */
  static from(text: TextLike): TinyStr8;
  static from(text: TextLike): TinyStr8 {
    return bounded(blankOf(this, TinyStr8), text, 8);
  }

  /** Like `from`, from at most 8 bytes. Zeros at their end are padding. */
  static fromBytes<Self>(this: Self, bytes: BytesLike): Made<Self, TinyStr8>;
  /** As a callback. */
  static fromBytes(bytes: BytesLike): TinyStr8;
  static fromBytes(bytes: BytesLike): TinyStr8 {
    return ofBytes(blankOf(this, TinyStr8), bytesArgument(bytes, "bytes"), 8);
  }

  /** Reads what `toInteger` gives, and checks it as `from` does. */
  static fromInteger<Self>(this: Self, value: number | bigint): Made<Self, TinyStr8>;
  /** As a callback. */
  static fromInteger(value: number | bigint): TinyStr8;
  static fromInteger(value: number | bigint): TinyStr8 {
    return ofInteger(blankOf(this, TinyStr8), value, 8);
  }

  /** The most bytes that it may hold. */
  get capacity(): 8 {
    return 8;
  }

  /** Its bytes as a little-endian integer, for a key or a `switch`: "Test" gives `0x74736554n`. */
  toInteger(): bigint {
    return integerOf(this);
  }
}

/** A `TinyStr` of 1 to 16 bytes. */
export class TinyStr16 extends TinyStr {
  /**
   * From ASCII text.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`, `ERR_CAPACITY`, or `ERR_OUT_OF_RANGE` if it is empty.
   */
  static from<Self>(this: Self, text: TextLike): Made<Self, TinyStr16>;
  /** As a callback. */
  static from(text: TextLike): TinyStr16;
  static from(text: TextLike): TinyStr16 {
    return bounded(blankOf(this, TinyStr16), text, 16);
  }

  /** Like `from`, from at most 16 bytes. Zeros at their end are padding. */
  static fromBytes<Self>(this: Self, bytes: BytesLike): Made<Self, TinyStr16>;
  /** As a callback. */
  static fromBytes(bytes: BytesLike): TinyStr16;
  static fromBytes(bytes: BytesLike): TinyStr16 {
    return ofBytes(blankOf(this, TinyStr16), bytesArgument(bytes, "bytes"), 16);
  }

  /** Reads what `toInteger` gives, and checks it as `from` does. */
  static fromInteger<Self>(this: Self, value: number | bigint): Made<Self, TinyStr16>;
  /** As a callback. */
  static fromInteger(value: number | bigint): TinyStr16;
  static fromInteger(value: number | bigint): TinyStr16 {
    return ofInteger(blankOf(this, TinyStr16), value, 16);
  }

  /** The most bytes that it may hold. */
  get capacity(): 16 {
    return 16;
  }

  /** Its bytes as a little-endian integer, for a key or a `switch`: "Test" gives `0x74736554n`. */
  toInteger(): bigint {
    return integerOf(this);
  }
}

allowAsField(TinyStr4, 4);
allowAsField(TinyStr8, 8);
allowAsField(TinyStr16, 16);

/** A `TinyStr` of any length. */
export class TinyStrAuto extends TinyStr {
  /**
   * From ASCII text.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`
   */
  static from<Self>(this: Self, text: TextLike): Made<Self, TinyStrAuto>;
  /** As a callback. */
  static from(text: TextLike): TinyStrAuto;
  static from(text: TextLike): TinyStrAuto {
    return assign(blankOf(this, TinyStrAuto), native.tinyFrom, textArgument(text, "text"));
  }

  /**
   * From ASCII bytes, which zeros may follow.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`
   */
  static fromBytes<Self>(this: Self, bytes: BytesLike): Made<Self, TinyStrAuto>;
  /** As a callback. */
  static fromBytes(bytes: BytesLike): TinyStrAuto;
  static fromBytes(bytes: BytesLike): TinyStrAuto {
    return assign(blankOf(this, TinyStrAuto), native.tinyFrom, withoutPadding(bytesArgument(bytes, "bytes")));
  }

  /** Whether it has at most 16 bytes. */
  get isTiny(): boolean {
    return sizeOf(this) <= 16;
  }
}
