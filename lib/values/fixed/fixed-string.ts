import { native } from "../../binding";
import { countArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { allocateBytes } from "../../checks/js-heap";
import { unlessMapped } from "../../checks/options";
import { beforePadding, bufferOf } from "../cell/buffer-of";
import { assign, assignClone, edit, peek, sizeOf } from "../cell/cell";
import { asByteArray, type FilledBuffer } from "../ffi/from-c";
import { joinedText } from "../text/compact-string";
import { popChar, settled, trim } from "../text/edits";
import { blankLike, blankOf, type Made } from "../text/subclasses";
import {
  type BytesLike,
  bytesArgument,
  type LossyOptions,
  lossyOption,
  offsetArgument,
  sliceArguments,
  type TextLike,
  TextValue,
  textArgument,
} from "../text/value";
import { defineStatics, subclassOf, type ValueClass } from "./classes";
import { fieldsOfClasses, laidOutArgument, writePadded } from "./fields";
import { fits, fitting, truncated } from "./fitting";

/** A mutable string of at most `N` bytes of UTF-8. `fixedString` makes its classes. */
export abstract class FixedString<N extends number = number> extends TextValue {
  /** The most bytes that it may hold. */
  abstract readonly capacity: N;

  /** A copy, in O(1). */
  clone(): this {
    return assignClone(blankLike(this), this);
  }

  /**
   * Appends `text`, and then any `more`.
   * @throws `ERR_CAPACITY`
   */
  push(text: TextLike, ...more: TextLike[]): this;
  /** As a callback. */
  push(text: TextLike): this;
  push(text: TextLike, ...more: TextLike[]): this {
    if (more.length > 0) return this.push(joinedText([text, ...more]));
    edit(this, native.cellAppend, fitting(textArgument(text, "text"), this.capacity, sizeOf(this)));
    return this;
  }

  /** Appends `text` and any `more` if all of them fit, and says whether it did. */
  tryPush(text: TextLike, ...more: TextLike[]): boolean;
  /** As a callback. */
  tryPush(text: TextLike): boolean;
  tryPush(text: TextLike, ...more: TextLike[]): boolean {
    if (more.length > 0) return this.tryPush(joinedText([text, ...more]));
    const added = textArgument(text, "text");
    if (!fits(added, this.capacity - sizeOf(this))) return false;
    edit(this, native.cellAppend, added);
    return true;
  }

  /** Appends as many whole characters as fit, of `text` and then any `more`. */
  pushTruncating(text: TextLike, ...more: TextLike[]): this;
  /** As a callback. */
  pushTruncating(text: TextLike): this;
  pushTruncating(text: TextLike, ...more: TextLike[]): this {
    if (more.length > 0) return this.pushTruncating(joinedText([text, ...more]));
    edit(this, native.cellAppend, truncated(textArgument(text, "text"), this.capacity - sizeOf(this)));
    return this;
  }

  /**
   * Puts `text` in place of its whole content.
   * @throws `ERR_CAPACITY`
   */
  replace(text: TextLike): this {
    refuseExtra("replace", 1, arguments);
    const content = fitting(textArgument(text, "text"), this.capacity);
    edit(this, native.textReplace, 0, sizeOf(this), content);
    return this;
  }

  /** Like `replace`, with as many whole characters as fit. */
  replaceTruncating(text: TextLike): this {
    refuseExtra("replaceTruncating", 1, arguments);
    const content = truncated(textArgument(text, "text"), this.capacity);
    edit(this, native.textReplace, 0, sizeOf(this), content);
    return this;
  }

  /** Removes and returns the last character, or undefined if it is empty. */
  pop(): string | undefined {
    return popChar(this);
  }

  /** Keeps at most the first `byteLength` bytes. */
  truncate(byteLength: number): this {
    const size = sizeOf(this);
    edit(this, native.textReplace, Math.min(countArgument(byteLength, "byteLength"), size), size, "");
    return this;
  }

  /** Empties it. */
  clear(): this {
    return this.truncate(0);
  }

  /** A copy without white space, as JS defines it, at either end. */
  trim(): this {
    return settled(this.clone().trimInPlace());
  }

  /** Removes white space, as JS defines it, from both ends. */
  trimInPlace(): this {
    return trim(this, "both");
  }

  /** A copy without white space at its start. */
  trimStart(): this {
    return settled(this.clone().trimStartInPlace());
  }

  /** Removes white space from its start. */
  trimStartInPlace(): this {
    return trim(this, "start");
  }

  /** A copy without white space at its end. */
  trimEnd(): this {
    return settled(this.clone().trimEndInPlace());
  }

  /** Removes white space from its end. */
  trimEndInPlace(): this {
    return trim(this, "end");
  }

  /**
   * A copy of the bytes from `start` up to `end`, of the same class. Either may lie past the end.
   * @throws `ERR_CHAR_BOUNDARY`
   */
  slice(start = 0, end?: number): this {
    return assign(blankLike(this), native.textSlice, peek(this), ...sliceArguments(sizeOf(this), start, end));
  }

  /**
   * Copies, of the same class, of what comes before `offset`, and of the rest.
   * @throws `ERR_CHAR_BOUNDARY`
   */
  splitAt(offset: number): [this, this] {
    return [this.slice(0, offsetArgument(this, offset, "offset")), this.slice(offset)];
  }

  /**
   * A copy as a `char[N]`: `N` bytes, zero-padded, with no NUL if the text fills them.
   * @throws `ERR_INTERIOR_NUL`
   */
  toBytes(): Uint8Array<ArrayBuffer> {
    const bytes = allocateBytes(this.capacity, "the padded text");
    writePadded(peek(this), bytes);
    return bytes;
  }

  /** A copy as its length and then `N` zero-padded bytes. The length is one byte for `N` ≤ 255, else `u32le`. */
  toPascal(): Uint8Array<ArrayBuffer> {
    const content = peek(this);
    const header = pascalHeaderSize(this.capacity);
    const bytes = allocateBytes(header + this.capacity, "the Pascal string");
    bufferOf(bytes).writeUIntLE(content.length, 0, header);
    bytes.set(content, header);
    return bytes;
  }
}

/** What `fixedString` returns. */
export interface FixedStringClass<N extends number = number> extends ValueClass<FixedString<N>> {
  /** The most bytes that one of its strings may hold. */
  readonly capacity: N;
  /**
   * From text that fits.
   * @throws `ERR_CAPACITY`
   */
  from<Self>(this: Self, text: TextLike, options?: LossyOptions): Made<Self, FixedString<N>>;
  /** As the callback of an array's `map`. */
  from(text: TextLike, index: number, array: readonly unknown[]): FixedString<N>;
  /** As many whole characters of `text` as fit. */
  truncating<Self>(this: Self, text: TextLike, options?: LossyOptions): Made<Self, FixedString<N>>;
  /** As the callback of an array's `map`. */
  truncating(text: TextLike, index: number, array: readonly unknown[]): FixedString<N>;
  /**
   * Reads a `char[N]`: exactly `N` bytes, of which the text is those before the first NUL.
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   */
  fromBytes<Self>(
    this: Self,
    bytes: BytesLike | FilledBuffer,
    options?: LossyOptions,
  ): Made<Self, FixedString<N>>;
  /** As the callback of an array's `map`. */
  fromBytes(bytes: BytesLike | FilledBuffer, index: number, array: readonly unknown[]): FixedString<N>;
  /**
   * Reads what `toPascal` gives. The padding may be missing.
   * @throws `ERR_CAPACITY` for a length above `N`.
   */
  fromPascal<Self>(
    this: Self,
    bytes: BytesLike | FilledBuffer,
    options?: LossyOptions,
  ): Made<Self, FixedString<N>>;
  /** As the callback of an array's `map`. */
  fromPascal(bytes: BytesLike | FilledBuffer, index: number, array: readonly unknown[]): FixedString<N>;
}

const pascalHeaderSize = (capacity: number): number => (capacity <= 255 ? 1 : 4);

function pascalContent(bytes: Uint8Array, capacity: number): Uint8Array {
  const header = pascalHeaderSize(capacity);
  const length = bytes.length < header ? 0 : bufferOf(bytes).readUIntLE(0, header);
  if (length > capacity)
    throw codedError("ERR_CAPACITY", `the Pascal length ${length} is past the capacity of ${capacity}`);
  if (bytes.length >= header + length && bytes.length <= header + capacity)
    return bytes.subarray(header, header + length);
  throw codedError(
    "ERR_OUT_OF_RANGE",
    `bytes must be ${header + length} to ${header + capacity} bytes long; received ${bytes.length}`,
  );
}

function createClass(capacity: number): FixedStringClass {
  const Own = subclassOf(FixedString, `FixedString${capacity}`);
  const fromUtf8 = (receiver: unknown, bytes: Uint8Array, lossy: boolean): FixedString => {
    if (!lossy) return assign(blankOf(receiver, Own), native.textFromUtf8, bytes, false);
    // U+FFFD may be longer than what it replaces.
    return assign(blankOf(receiver, Own), native.cellFrom, fitting(native.decodeLossy(bytes), capacity));
  };
  const statics = {
    capacity,
    from(text: unknown, options?: LossyOptions, array?: unknown): FixedString {
      return assign(
        blankOf(this, Own),
        native.cellFrom,
        fitting(textArgument(text, "text", lossyOption(unlessMapped(options, array))), capacity),
      );
    },
    truncating(text: unknown, options?: LossyOptions, array?: unknown): FixedString {
      return assign(
        blankOf(this, Own),
        native.cellFrom,
        truncated(textArgument(text, "text", lossyOption(unlessMapped(options, array))), capacity),
      );
    },
    fromBytes(bytes: unknown, options?: LossyOptions, array?: unknown): FixedString {
      const lossy = lossyOption(unlessMapped(options, array));
      return fromUtf8(this, beforePadding(laidOutArgument(bytes, "bytes", capacity)), lossy);
    },
    fromPascal(bytes: unknown, options?: LossyOptions, array?: unknown): FixedString {
      const lossy = lossyOption(unlessMapped(options, array));
      return fromUtf8(
        this,
        pascalContent(bytesArgument(asByteArray(bytes, "bytes"), "bytes"), capacity),
        lossy,
      );
    },
  };
  defineStatics(Own, statics);
  Object.defineProperty(Own.prototype, "capacity", { value: capacity });
  fieldsOfClasses.set(Own, (subclass) => ({
    size: capacity,
    write: (text, to) => writePadded(peek(statics.from(text)), to),
    read: (from) => fromUtf8(subclass, beforePadding(from), false),
  }));
  return Own as unknown as FixedStringClass;
}

const classes = new Map<number, FixedStringClass>();

/**
 * The class of strings of at most `capacity` bytes. The same capacity gives the same class.
 * @example
 * const Name = fixedString(6);
 * Name.truncating("stringification").toString(); // "string"
 */
export function fixedString<N extends number>(capacity: N): FixedStringClass<N>;
export function fixedString<N extends number>(capacity: N): FixedStringClass<N> {
  const known = classes.get(capacity) ?? createClass(countArgument(capacity, "capacity", native.maxSize));
  classes.set(capacity, known);
  return known as FixedStringClass<N>;
}
