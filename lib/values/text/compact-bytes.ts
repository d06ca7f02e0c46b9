// biome-ignore-all lint/complexity/noThisInStatic: a static function makes the subclass that it is called on.

import { inspect } from "node:util";
import { type NativeText, native } from "../../binding";
import { countArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import { bufferOf } from "../cell/buffer-of";
import { type MoreOrPlace, type OptionsOrIndex, optionsAmong, partsAmong } from "../cell/callbacks";
import { assign, assignClone, Cell, edit, isInline, peek, query, sizeOf, view } from "../cell/cell";
import { decoded } from "../cell/decoded";
import { append, assignContent, assignParts, compareCells } from "../cell/inline";
import type { LazyIterator } from "../cell/iterator";
import { assignHex, hexOf } from "../cell/posting";
import {
  addressArgument,
  asByteArray,
  type FilledBuffer,
  type Filler,
  filledBy,
  optionalLength,
} from "../ffi/from-c";
import { CompactString } from "./compact-string";
import { eachByte } from "./iterators";
import { blankLike, blankOf, type Made } from "./subclasses";
import {
  type BytesLike,
  contentArgument,
  digitsArgument,
  type HexOptions,
  hasContent,
  type LossyOptions,
  lossyOption,
  sliceArguments,
  type TextLike,
  upperCaseOption,
  Value,
} from "./value";

/**
 * Any bytes in the same cell as `CompactString`: for C strings of unknown encoding, paths and binary keys.
 * Wherever it takes bytes it also takes a JS string, as UTF-8.
 */
export class CompactBytes extends Value {
  /** A copy of `bytes`. `lossy` repairs a JS string, and leaves bytes as they are. */
  static from<Self>(
    this: Self,
    bytes: BytesLike | FilledBuffer | string,
    ...rest: OptionsOrIndex<LossyOptions>
  ): Made<Self, CompactBytes> {
    const source = lossyOption(rest) && typeof bytes === "string" ? bytes.toWellFormed() : bytes;
    return assignContent(blankOf(this, CompactBytes), contentArgument(asByteArray(source, "bytes"), "bytes"));
  }

  /**
   * From digits in either case, after an optional `0x`, as text or as ASCII bytes. It reads what `toJSON` gives.
   * @throws `ERR_INVALID_HEX`
   */
  static fromHex<Self>(this: Self, hex: TextLike | BytesLike): Made<Self, CompactBytes> {
    return assignHex(blankOf(this, CompactBytes), digitsArgument(hex, "hex"), -1);
  }

  /**
   * Lends `write` a zeroed buffer of `capacity` bytes for C to fill, and keeps a copy of as many as it returns: with
   * undefined, of those before the first NUL.
   * @throws `ERR_CAPACITY` for a length past `capacity`, as `snprintf` gives; `ERR_OUT_OF_RANGE` for a negative one,
   * and for C's 0 for success, which is no length.
   * @example
   * CompactBytes.fill(4096, (buffer) => read(fd, buffer, buffer.length));
   */
  static fill<Self>(this: Self, capacity: number | bigint, write: Filler): Made<Self, CompactBytes> {
    return assignContent(blankOf(this, CompactBytes), filledBy(capacity, write, false));
  }

  /**
   * An owned copy of a string that C returned: `length` bytes, or up to its NUL. Address 0 gives null.
   * **A wrong address or length can crash the process.**
   * @example
   * CompactBytes.unsafeFromAddress(getenv("HOME"))?.toString();
   */
  static unsafeFromAddress<Self>(
    this: Self,
    address: bigint | number | null,
    ...rest: OptionsOrIndex<{ length?: number | bigint }>
  ): Made<Self, CompactBytes> | null {
    const pointer = addressArgument(address);
    const size = optionalLength(optionsAmong(rest, ["length"]).length, "options.length");
    if (pointer === 0n) return null;
    return assign(blankOf(this, CompactBytes), native.unsafeCellFromAddress, pointer, size, 1);
  }

  /** The bytes that it can hold without allocating. */
  get capacity(): number {
    return query(this, native.cellCapacity);
  }

  /** Whether its bytes are in the cell itself. */
  get isInline(): boolean {
    return isInline(this);
  }

  /** Whether it has no bytes. */
  get isEmpty(): boolean {
    return sizeOf(this) === 0;
  }

  /** A copy, in O(1): the two share a block until one is edited. */
  clone(): CompactBytes {
    return assignClone(blankLike(this), this);
  }

  /** Appends bytes, or one byte given as a number, and then any `more`. */
  push(bytes: BytesLike | string | number, ...more: MoreOrPlace<BytesLike | string | number>): this {
    const parts = partsAmong(bytes, more);
    append(this, parts.length === 1 ? pushed(bytes) : peek(assignParts(new Cell(), parts, pushed)));
    return this;
  }

  /** Keeps at most the first `byteLength` bytes. */
  truncate(byteLength: number): this {
    edit(this, native.cellKeep, 0, Math.min(countArgument(byteLength, "byteLength"), sizeOf(this)));
    return this;
  }

  /** Empties it, and keeps its capacity. */
  clear(): this {
    return this.truncate(0);
  }

  /** A copy of the bytes from `start` up to `end`. Either may lie past the end. */
  slice(start = 0, end?: number): CompactBytes {
    return CompactBytes.from(peek(this, ...sliceArguments(sizeOf(this), start, end)));
  }

  /** Its bytes, as they were when the iterator was made. */
  [Symbol.iterator](): LazyIterator<number> {
    return eachByte(view(this));
  }

  /**
   * The same bytes as text.
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   */
  toCompactString(options?: LossyOptions): CompactString {
    return CompactString.fromUtf8(this, options);
  }

  /**
   * Its bytes as UTF-8, or in one of `Buffer`'s other encodings. As there, `start` and `end` choose a part.
   * @throws `ERR_INVALID_UTF8`
   */
  override toString(encoding?: BufferEncoding, start?: number, end?: number): string {
    return decoded(peek(this), encoding, start, end);
  }

  /** `0x` and its bytes in hex, which is lower-case by default. */
  toHex(options?: HexOptions): `0x${string}` {
    return hexOf(this, upperCaseOption(options));
  }

  /** The same as `toHex`, which loses nothing whatever the bytes are. */
  toJSON(): string {
    return hexOf(this);
  }

  /** Whether `other` is the same bytes. Anything but text or bytes gives false. */
  equals(other: BytesLike | string | null | undefined): boolean {
    return hasContent(this, other);
  }

  /** -1, 0 or 1, in byte order. */
  compare(other: BytesLike | string): number {
    if (arguments.length > 1) refuseExtra("compare", 1, arguments);
    if (other instanceof Value) return compareCells(this, other);
    const content = contentArgument(other, "other");
    return native.compare(peek(this), content);
  }

  /** @internal */
  [inspect.custom](): string {
    return inspect(bufferOf(peek(this))).replace(/^<Buffer ?/, "CompactBytes <");
  }
}

function pushed(part: unknown): NativeText {
  return typeof part === "number"
    ? Uint8Array.of(countArgument(part, "a byte", 255))
    : contentArgument(part, "bytes");
}
