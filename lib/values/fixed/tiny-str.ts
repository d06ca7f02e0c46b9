// biome-ignore-all lint/complexity/noThisInStatic: a static function makes the subclass that it is called on.

import { type NativeText, native } from "../../binding";
import { codedError } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { beforePadding } from "../cell/buffer-of";
import { assign, peek, sizeOf } from "../cell/cell";
import { blankOf, type Made } from "../text/subclasses";
import { type BytesLike, bytesArgument, type TextLike, TextValue, textArgument } from "../text/value";
import { defineStatics, subclassOf, type ValueClass } from "./classes";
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

/** A `TinyStr` of 1 to `N` bytes. */
export abstract class BoundedTinyStr<N extends number = number> extends TinyStr {
  /** The most bytes that it may hold. */
  declare readonly capacity: N;

  /** Its bytes as a little-endian integer, for a key or a `switch`: "Test" gives `0x74736554`. Above 4 bytes, a bigint. */
  toInteger(): N extends 4 ? number : bigint {
    refuseExtra("toInteger", 0, arguments);
    const integer =
      this.capacity === 4
        ? peek(this).reduceRight((high, byte) => (high << 8) | byte, 0)
        : peek(this).reduceRight((high, byte) => (high << 8n) | BigInt(byte), 0n);
    return integer as N extends 4 ? number : bigint;
  }
}

/** The class of `TinyStr`s of 1 to `N` bytes. */
export interface TinyStrClass<N extends number> extends ValueClass<BoundedTinyStr<N>> {
  /**
   * From ASCII text.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`, `ERR_CAPACITY`, or `ERR_OUT_OF_RANGE` if it is empty.
   */
  from<Self>(this: Self, text: TextLike): Made<Self, BoundedTinyStr<N>>;
  /** Like `from`, from at most `N` bytes. Zeros at their end are padding. */
  fromBytes<Self>(this: Self, bytes: BytesLike): Made<Self, BoundedTinyStr<N>>;
  /** Reads what `toInteger` gives, and checks it as `from` does. */
  fromInteger<Self>(this: Self, value: number | bigint): Made<Self, BoundedTinyStr<N>>;
}

function withoutPadding(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}

function createClass<N extends number>(capacity: N): TinyStrClass<N> {
  const Own = subclassOf(BoundedTinyStr, `TinyStr${capacity}`);
  // By its length alone, so that short text that is not ASCII is refused for that reason.
  const bounded = <T extends NativeText>(text: T): T =>
    text.length > capacity ? fitting(text, capacity) : text;
  const make = (receiver: unknown, text: NativeText): TinyStr => {
    if (text.length > 0) return assign(blankOf(receiver, Own), native.tinyFrom, bounded(text));
    throw codedError("ERR_OUT_OF_RANGE", `text must be 1 to ${capacity} bytes long; received 0`);
  };
  defineStatics(Own, {
    from(text: unknown): TinyStr {
      if (arguments.length > 1) refuseExtra("from", 1, arguments);
      return make(this, textArgument(text, "text"));
    },
    fromBytes(bytes: unknown): TinyStr {
      refuseExtra("fromBytes", 1, arguments);
      return make(this, withoutPadding(bounded(bytesArgument(bytes, "bytes"))));
    },
    fromInteger(value: unknown): TinyStr {
      refuseExtra("fromInteger", 1, arguments);
      const integer = sizedIntegerArgument(value, "value", 8 * capacity);
      const bytes = new Uint8Array(capacity).map((_, at) => Number((integer >> BigInt(8 * at)) & 255n));
      return make(this, withoutPadding(bytes));
    },
  });
  Object.defineProperty(Own.prototype, "capacity", { value: capacity });
  fieldsOfClasses.set(Own, (subclass) => ({
    size: capacity,
    write: (text, to) => to.set(peek(make(Own, textArgument(text, "text")))),
    read: (from) => make(subclass, beforePadding(from)),
  }));
  return Own as unknown as TinyStrClass<N>;
}

/** A `TinyStr` of 1 to 4 bytes. */
export type TinyStr4 = BoundedTinyStr<4>;
/** The class of `TinyStr`s of 1 to 4 bytes. */
export const TinyStr4: TinyStrClass<4> = createClass(4);
/** A `TinyStr` of 1 to 8 bytes. */
export type TinyStr8 = BoundedTinyStr<8>;
/** The class of `TinyStr`s of 1 to 8 bytes. */
export const TinyStr8: TinyStrClass<8> = createClass(8);
/** A `TinyStr` of 1 to 16 bytes. */
export type TinyStr16 = BoundedTinyStr<16>;
/** The class of `TinyStr`s of 1 to 16 bytes. */
export const TinyStr16: TinyStrClass<16> = createClass(16);

/** A `TinyStr` of any length. */
export class TinyStrAuto extends TinyStr {
  /**
   * From ASCII text.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`
   */
  static from<Self>(this: Self, text: TextLike): Made<Self, TinyStrAuto> {
    refuseExtra("from", 1, arguments);
    return assign(blankOf(this, TinyStrAuto), native.tinyFrom, textArgument(text, "text"));
  }

  /**
   * From ASCII bytes, which zeros may follow.
   * @throws `ERR_NOT_ASCII`, `ERR_INTERIOR_NUL`
   */
  static fromBytes<Self>(this: Self, bytes: BytesLike): Made<Self, TinyStrAuto> {
    return assign(blankOf(this, TinyStrAuto), native.tinyFrom, withoutPadding(bytesArgument(bytes, "bytes")));
  }

  /** Whether it has at most 16 bytes. */
  get isTiny(): boolean {
    return sizeOf(this) <= 16;
  }
}
