import { native } from "../../binding";
import { loadCrypto } from "../../binding/late-modules";
import { countArgument, flagArgument, indexArgument, integerArgument } from "../../checks/arguments";
import { codedError, wrongType } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { isAllZero } from "../cell/buffer-of";
import { type OptionsOrIndex, optionsAmong } from "../cell/callbacks";
import { assign, isDetached, peek, sizeOf, view } from "../cell/cell";
import { compareCells } from "../cell/inline";
import type { LazyIterator } from "../cell/iterator";
import { assignHex, hexOf } from "../cell/posting";
import { eachByte } from "../text/iterators";
import { blankLike, blankOf, type Constructor, type Made } from "../text/subclasses";
import {
  type BytesLike,
  bytesArgument,
  HexValue,
  hasContent,
  sliceArguments,
  type TextLike,
} from "../text/value";
import { defineStatics, subclassOf, type ValueClass } from "./classes";
import { exactBytesArgument, fieldsOfClasses } from "./fields";
import { hexArgument } from "./hex";
import { integerToHex } from "./integers";

/** Keeps every value within what V8 can hold as hex and as a bigint. */
export const maxFixedSize = 2 ** 26;

/** How bytes are read as an integer. */
export interface SignedOptions {
  /** Two's complement, instead of unsigned. */
  signed?: boolean;
}

const signedOption = (rest: OptionsOrIndex<SignedOptions>): boolean =>
  flagArgument(optionsAmong(rest, ["signed"]).signed, "options.signed");

/** Exactly `N` immutable bytes. `fixedBytes` makes its classes, and those of different names do not mix. */
export abstract class FixedBytes<N extends number = number, Name extends string = string> extends HexValue {
  /** Only for the type checker. */
  declare protected readonly brand: [N, Name];

  /**
   * The byte at `index`.
   * @throws RangeError if there is none.
   */
  at(index: number): number {
    return peek(this)[indexArgument(index, "index", sizeOf(this))];
  }

  /**
   * A copy of the bytes from `start` up to `end`, in the unnamed class of that size. Either may lie past the end.
   * @throws RangeError if that leaves none.
   */
  slice(start = 0, end?: number): FixedBytes<number, ""> {
    const part = peek(this, ...sliceArguments(sizeOf(this), start, end));
    if (part.length === 0)
      throw codedError("ERR_OUT_OF_RANGE", "the slice is empty, and fixed bytes hold at least 1");
    return fixedBytes(part.length).from(part);
  }

  /** Its bytes as a big-endian integer. */
  toBigInt(options?: SignedOptions): bigint {
    const unsigned = BigInt(hexOf(this));
    return signedOption([options]) ? BigInt.asIntN(8 * sizeOf(this), unsigned) : unsigned;
  }

  /** The bits that are set in both. */
  and(other: FixedBytes<N, Name> | Uint8Array): this {
    refuseExtra("and", 1, arguments);
    return combined(this, other, (a, b) => a & b);
  }

  /** The bits that are set in either. */
  or(other: FixedBytes<N, Name> | Uint8Array): this {
    refuseExtra("or", 1, arguments);
    return combined(this, other, (a, b) => a | b);
  }

  /** The bits that are set in just one. */
  xor(other: FixedBytes<N, Name> | Uint8Array): this {
    refuseExtra("xor", 1, arguments);
    return combined(this, other, (a, b) => a ^ b);
  }

  /** Every bit flipped. */
  not(): this {
    return combined(this, this, (a) => ~a);
  }

  /** Whether every bit that is set in `other` is set in it. */
  covers(other: FixedBytes<N, Name> | Uint8Array): boolean {
    refuseExtra("covers", 1, arguments);
    const own = peek(this);
    return exactBytesArgument(other, "other", own.length).every((byte, at) => (byte & ~own[at]) === 0);
  }

  /** Whether every byte is 0. */
  isZero(): boolean {
    return isAllZero(peek(this));
  }

  /** Its bytes and then those of `other` and any `more`, in the unnamed class of that size. */
  concat(other: BytesLike, ...more: BytesLike[]): FixedBytes<number, ""> {
    const parts = [this, other, ...more].map((part) => bytesArgument(part, "other"));
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    if (size > maxFixedSize)
      throw codedError("ERR_CAPACITY", `fixed bytes hold at most ${maxFixedSize}, not ${size}`);
    return fixedBytes(size).from(Buffer.concat(parts));
  }

  /** Whether `other` is the same bytes, or a JS string of `0x` and their hex. Anything else gives false. */
  equals(other: FixedBytes<N, Name> | Uint8Array | string | null | undefined): boolean {
    if (typeof other !== "string") return hasContent(this, other);
    return other.length === 2 * sizeOf(this) + 2 && other.toLowerCase() === hexOf(this);
  }

  /** -1, 0 or 1, in byte order. */
  compare(other: FixedBytes<N, Name> | Uint8Array): number {
    if (arguments.length > 1) refuseExtra("compare", 1, arguments);
    if (other instanceof HexValue) return compareCells(this, other);
    return native.compare(peek(this), bytesArgument(other, "other"));
  }

  /** Its bytes. */
  [Symbol.iterator](): LazyIterator<number> {
    return eachByte(view(this));
  }
}

function combined<T extends FixedBytes>(value: T, other: unknown, by: (a: number, b: number) => number): T {
  const bytes = exactBytesArgument(other, "other", sizeOf(value));
  const result = peek(value).map((byte, at) => by(byte, bytes[at]));
  return assign(blankLike(value), native.cellFrom, result);
}

/** What `fixedBytes` returns. */
export interface FixedBytesClass<N extends number = number, Name extends string = string>
  extends ValueClass<FixedBytes<N, Name>> {
  /** The number of bytes in each value. */
  readonly size: N;
  /** The value whose bytes are all 0. */
  readonly ZERO: FixedBytes<N, Name>;
  /** `ZERO`, with the type of a subclass, which TypeScript can give to a function but not to a property. */
  zero<Self>(this: Self): Made<Self, FixedBytes<N, Name>>;
  /** A copy of exactly `N` bytes. This is also how a value of one class becomes one of another. */
  from<Self>(this: Self, bytes: BytesLike): Made<Self, FixedBytes<N, Name>>;
  /**
   * From exactly `2 * N` digits in either case, after an optional `0x`, as text or as ASCII bytes.
   * @throws `ERR_INVALID_HEX`
   */
  fromHex<Self>(this: Self, hex: TextLike | BytesLike): Made<Self, FixedBytes<N, Name>>;
  /**
   * From a big-endian integer.
   * @throws `ERR_CAPACITY` if it needs more bytes.
   */
  fromBigInt<Self>(
    this: Self,
    value: bigint | number,
    ...rest: OptionsOrIndex<SignedOptions>
  ): Made<Self, FixedBytes<N, Name>>;
  /** The value whose bytes are all `byte`. */
  repeatByte<Self>(this: Self, byte: number): Made<Self, FixedBytes<N, Name>>;
  /** Zeros, and then `byte`. */
  withLastByte<Self>(this: Self, byte: number): Made<Self, FixedBytes<N, Name>>;
  /**
   * Zeros, and then `bytes`.
   * @throws `ERR_CAPACITY`
   */
  leftPad<Self>(this: Self, bytes: BytesLike): Made<Self, FixedBytes<N, Name>>;
  /**
   * `bytes`, and then zeros.
   * @throws `ERR_CAPACITY`
   */
  rightPad<Self>(this: Self, bytes: BytesLike): Made<Self, FixedBytes<N, Name>>;
  /** From the system's secure generator. */
  random<Self>(this: Self): Made<Self, FixedBytes<N, Name>>;
}

function padded(bytes: Uint8Array, size: number, atStart: boolean): Uint8Array {
  if (bytes.length > size) throw codedError("ERR_CAPACITY", `${bytes.length} bytes do not fit in ${size}`);
  const result = new Uint8Array(size);
  result.set(bytes, atStart ? size - bytes.length : 0);
  return result;
}

/** How a class reads an argument that is all of a value's bytes, and one that is some of them. */
interface ByteReaders {
  whole(value: unknown, size: number): Uint8Array;
  part(value: unknown): Uint8Array;
}

const plainReaders: ByteReaders = {
  whole: (value, size) => exactBytesArgument(value, "bytes", size),
  part: (value) => bytesArgument(value, "bytes"),
};

/** Gives `Own` the static members of a `FixedBytesClass`. */
export function defineMakers(
  Own: Constructor<FixedBytes>,
  size: number,
  { whole, part } = plainReaders,
): void {
  const make = (receiver: unknown, bytes: Uint8Array): FixedBytes =>
    assign(blankOf(receiver, Own), native.cellFrom, bytes);
  const zeros = new WeakMap<object, FixedBytes>();
  const zeroOf = (receiver: object): FixedBytes => {
    const zero = zeros.get(receiver) ?? make(receiver, new Uint8Array(size));
    zeros.set(receiver, zero);
    return isDetached(zero) ? assign(zero, native.cellFrom, new Uint8Array(size)) : zero;
  };
  defineStatics(Own, {
    size,
    get ZERO(): FixedBytes {
      return zeroOf(this);
    },
    zero(): FixedBytes {
      return zeroOf(typeof this === "function" ? this : Own);
    },
    from(bytes: unknown): FixedBytes {
      refuseExtra("from", 1, arguments);
      return make(this, whole(bytes, size));
    },
    fromHex(hex: unknown): FixedBytes {
      return assignHex(blankOf(this, Own), hexArgument(hex, "hex", size), size);
    },
    fromBigInt(value: unknown, ...rest: OptionsOrIndex<SignedOptions>): FixedBytes {
      return assignHex(blankOf(this, Own), integerToHex(value, size, signedOption(rest)), size);
    },
    repeatByte(byte: unknown): FixedBytes {
      return make(this, new Uint8Array(size).fill(countArgument(byte, "byte", 255)));
    },
    withLastByte(byte: unknown): FixedBytes {
      return make(this, padded(Uint8Array.of(countArgument(byte, "byte", 255)), size, true));
    },
    leftPad(bytes: unknown): FixedBytes {
      return make(this, padded(part(bytes), size, true));
    },
    rightPad(bytes: unknown): FixedBytes {
      return make(this, padded(part(bytes), size, false));
    },
    random(): FixedBytes {
      return make(this, loadCrypto().randomFillSync(new Uint8Array(size)));
    },
  });
  fieldsOfClasses.set(Own, (subclass) => ({
    size,
    write: (value, to) => to.set(whole(value, size)),
    read: (from) => make(subclass, from),
  }));
}

const classes = new Map<string, unknown>();

/**
 * The class of values of exactly `size` bytes. The same size and name give the same class.
 * @example
 * class UserId extends fixedBytes(16, "UserId") {}
 * const id: UserId = UserId.random();
 */
export function fixedBytes<N extends number, Name extends string = "">(
  size: N,
  name?: Name,
): FixedBytesClass<N, Name> {
  integerArgument(size, "size", 1, maxFixedSize);
  if (name !== undefined && typeof name !== "string") throw wrongType("name", "a string", name);
  const key = `${size} ${name ?? ""}`;
  if (!classes.has(key)) {
    const Own = subclassOf(FixedBytes, name || `FixedBytes${size}`);
    defineMakers(Own, size);
    classes.set(key, Own);
  }
  return classes.get(key) as FixedBytesClass<N, Name>;
}

/** 32 bytes, such as a hash. */
export type B256 = FixedBytes<32, "B256">;
/** The class of 32 bytes, such as a hash. */
export const B256: FixedBytesClass<32, "B256"> = fixedBytes(32, "B256");
