import { native } from "../../binding";
import { countArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { allocateBytes } from "../../checks/js-heap";
import { beforePadding, bufferOf } from "../cell/buffer-of";
import type { MoreOrPlace, OptionsOrIndex } from "../cell/callbacks";
import { assign, edit, peek, sizeOf } from "../cell/cell";
import { append, assignContent } from "../cell/inline";
import { asByteArray, type FilledBuffer } from "../ffi/from-c";
import { MutableText } from "../text/mutable-text";
import { blankOf, type Made } from "../text/subclasses";
import {
  type BytesLike,
  bytesArgument,
  type LossyOptions,
  lossyOption,
  pushedText,
  type TextLike,
  textArgument,
} from "../text/value";
import { defineStatics, subclassOf, type ValueClass } from "./classes";
import { fieldsOfClasses, laidOutArgument, writePadded } from "./fields";
import { fits, fitting, truncated } from "./fitting";

/** A mutable string of at most `N` bytes of UTF-8. `fixedString` makes its classes. */
export abstract class FixedString<N extends number = number> extends MutableText {
  /** The most bytes that it may hold. */
  declare readonly capacity: N;

  /**
   * Appends `text`, and then any `more`.
   * @throws `ERR_CAPACITY`
   */
  push(text: TextLike, ...more: MoreOrPlace<TextLike>): this {
    append(this, fitting(pushedText(text, more), this.capacity, sizeOf(this)));
    return this;
  }

  /** Appends `text` and any `more` if all of them fit, and says whether it did. */
  tryPush(text: TextLike, ...more: MoreOrPlace<TextLike>): boolean {
    const added = pushedText(text, more);
    if (!fits(added, this.capacity - sizeOf(this))) return false;
    append(this, added);
    return true;
  }

  /** Appends as many whole characters as fit, of `text` and then any `more`. */
  pushTruncating(text: TextLike, ...more: MoreOrPlace<TextLike>): this {
    append(this, truncated(pushedText(text, more), this.capacity - sizeOf(this)));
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
    refuseExtra("toPascal", 0, arguments);
    const content = peek(this);
    const header = pascalHeaderSize(this.capacity);
    const bytes = allocateBytes(header + this.capacity, "the Pascal string");
    bufferOf(bytes).writeUIntLE(content.length, 0, header);
    bytes.set(content, header);
    return bytes;
  }
}

/** The option to repair text, or the index that `map` passes in its place. */
type Lossy = OptionsOrIndex<LossyOptions>;

/** What `fixedString` returns. */
export interface FixedStringClass<N extends number = number> extends ValueClass<FixedString<N>> {
  /** The most bytes that one of its strings may hold. */
  readonly capacity: N;
  /**
   * From text that fits.
   * @throws `ERR_CAPACITY`
   */
  from<Self>(this: Self, text: TextLike, ...rest: Lossy): Made<Self, FixedString<N>>;
  /** As many whole characters of `text` as fit. */
  truncating<Self>(this: Self, text: TextLike, ...rest: Lossy): Made<Self, FixedString<N>>;
  /**
   * Reads a `char[N]`: exactly `N` bytes, of which the text is those before the first NUL.
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   */
  fromBytes<Self>(this: Self, bytes: BytesLike | FilledBuffer, ...rest: Lossy): Made<Self, FixedString<N>>;
  /**
   * Reads what `toPascal` gives. The padding may be missing.
   * @throws `ERR_CAPACITY` for a length above `N`.
   */
  fromPascal<Self>(this: Self, bytes: BytesLike | FilledBuffer, ...rest: Lossy): Made<Self, FixedString<N>>;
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
    return assignContent(blankOf(receiver, Own), fitting(native.decodeLossy(bytes), capacity));
  };
  const statics = {
    capacity,
    from(text: unknown, ...rest: Lossy): FixedString {
      const content = textArgument(text, "text", lossyOption(rest));
      return assignContent(blankOf(this, Own), fitting(content, capacity));
    },
    truncating(text: unknown, ...rest: Lossy): FixedString {
      const content = textArgument(text, "text", lossyOption(rest));
      return assignContent(blankOf(this, Own), truncated(content, capacity));
    },
    fromBytes(bytes: unknown, ...rest: Lossy): FixedString {
      const lossy = lossyOption(rest);
      return fromUtf8(this, beforePadding(laidOutArgument(bytes, "bytes", capacity)), lossy);
    },
    fromPascal(bytes: unknown, ...rest: Lossy): FixedString {
      const lossy = lossyOption(rest);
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
export function fixedString<N extends number>(capacity: N): FixedStringClass<N> {
  const known = classes.get(capacity) ?? createClass(countArgument(capacity, "capacity", native.maxSize));
  classes.set(capacity, known);
  return known as FixedStringClass<N>;
}
