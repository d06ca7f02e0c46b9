// biome-ignore-all lint/complexity/noThisInStatic: a static function makes the subclass that it is called on.

import { native } from "../../binding";
import { countArgument, flagArgument, functionArgument, iterableArgument } from "../../checks/arguments";
import { optionsArgument, unlessMapped } from "../../checks/options";
import {
  assign,
  assignClone,
  edit,
  isInline,
  peek,
  query,
  restorage,
  setReinlining,
  sizeOf,
} from "../cell/cell";
import { assignText } from "../cell/inline";
import type { LazyIterator } from "../cell/iterator";
import { templateParts } from "../cell/template";
import { type FilledBuffer, type Filler, filledBy } from "../ffi/from-c";
import {
  assignJoined,
  assignUtf8,
  assignUtf16,
  type Endian,
  type Printable,
  printableArgument,
} from "./construct";
import { popChar, retainChars, settled, trim } from "./edits";
import { assignFromAddress, type FromAddressOptions } from "./from-address";
import { eachChar } from "./iterators";
import { blankLike, blankOf, type Made } from "./subclasses";
import {
  type BytesLike,
  internal,
  type LossyOptions,
  lossyOption,
  offsetArgument,
  pushedArguments,
  rangeArguments,
  sliceArguments,
  type TextLike,
  TextValue,
  textArgument,
} from "./value";

/** Options for `CompactString.from`. */
export interface CompactStringOptions extends LossyOptions {
  /** Goes back inline whenever an edit shortens it enough, instead of keeping its block. */
  reinline?: boolean;
}

const blank = (): CompactString => new CompactString(internal);

/**
 * A mutable string of valid UTF-8, inline up to 24 bytes and copy-on-write above. Offsets and sizes count
 * bytes. An offset inside a character is `ERR_CHAR_BOUNDARY`, and a call that throws changes nothing.
 *
 * Some edits come in two forms, which both take linear time. The `…InPlace` one allocates nothing when the
 * capacity suffices and the bytes are not shared; the other is the same edit on an O(1) clone.
 *
 * @example
 * const greeting = CompactString.from("Hello").push(", wörld");
 * greeting.byteLength; // 13
 * puts(greeting.asCStr());
 */
export class CompactString extends TextValue {
  /**
   * From text, or from a number, bigint or boolean as JS prints it.
   * @throws `ERR_INVALID_UTF16` for a lone surrogate, unless `lossy`.
   */
  static from<Self>(this: Self, value: Printable, options?: CompactStringOptions): Made<Self, CompactString>;
  /** Apart from its class. */
  static from(value: Printable, options?: CompactStringOptions): CompactString;
  /** As the callback of an array's `map`. */
  static from(value: Printable, index: number, array: readonly unknown[]): CompactString;
  static from(value: Printable, given?: CompactStringOptions | number, array?: unknown): CompactString {
    const options = unlessMapped(given, array);
    const isPlain = typeof value === "string" && options === undefined;
    return isPlain
      ? assignText(blankOf(this, CompactString), value)
      : fromPrintable(blankOf(this, CompactString), value, options);
  }

  /** An empty string with room for at least `capacity` bytes. */
  static withCapacity<Self>(this: Self, capacity: number): Made<Self, CompactString>;
  /** Apart from its class. */
  static withCapacity(capacity: number): CompactString;
  static withCapacity(capacity: number): CompactString {
    return assignText(blankOf(this, CompactString), "").reserve(countArgument(capacity, "capacity"));
  }

  /**
   * From bytes, or from chunks of them, which may split a character. A leading U+FEFF is kept.
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   */
  static fromUtf8<Self>(
    this: Self,
    source: BytesLike | FilledBuffer | Iterable<BytesLike>,
    options?: LossyOptions,
  ): Made<Self, CompactString>;
  /** Apart from its class. */
  static fromUtf8(
    source: BytesLike | FilledBuffer | Iterable<BytesLike>,
    options?: LossyOptions,
  ): CompactString;
  /** As the callback of an array's `map`. */
  static fromUtf8(source: BytesLike | FilledBuffer, index: number, array: readonly unknown[]): CompactString;
  static fromUtf8(source: unknown, options?: LossyOptions | number, array?: unknown): CompactString {
    return assignUtf8(blankOf(this, CompactString), source, lossyOption(unlessMapped(options, array)));
  }

  /**
   * From code units, or from bytes in `endian` order (little by default). A leading U+FEFF is kept.
   * @throws `ERR_INVALID_UTF16`, unless `lossy`. Its `offset` is an index into `source`.
   */
  static fromUtf16<Self>(
    this: Self,
    source: Uint16Array | Iterable<number> | BytesLike | FilledBuffer,
    options?: LossyOptions & { endian?: Endian },
  ): Made<Self, CompactString>;
  /** Apart from its class. */
  static fromUtf16(
    source: Uint16Array | Iterable<number> | BytesLike | FilledBuffer,
    options?: LossyOptions & { endian?: Endian },
  ): CompactString;
  /** As the callback of an array's `map`. */
  static fromUtf16(
    source: Uint16Array | Iterable<number> | BytesLike,
    index: number,
    array: readonly unknown[],
  ): CompactString;
  static fromUtf16(
    source: unknown,
    options?: (LossyOptions & { endian?: Endian }) | number,
    array?: unknown,
  ): CompactString {
    const { endian, lossy } = optionsArgument(unlessMapped(options, array), ["endian", "lossy"]);
    return assignUtf16(blankOf(this, CompactString), source, endian, flagArgument(lossy, "options.lossy"));
  }

  /**
   * As `CompactBytes.fill`, for UTF-8.
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   * @example
   * CompactString.fill(4096, (buffer) => void getcwd(buffer, buffer.length));
   */
  static fill<Self>(
    this: Self,
    capacity: number | bigint,
    write: Filler,
    options?: LossyOptions,
  ): Made<Self, CompactString>;
  /** Apart from its class. */
  static fill(capacity: number | bigint, write: Filler, options?: LossyOptions): CompactString;
  static fill(capacity: number | bigint, write: Filler, options?: LossyOptions): CompactString {
    const lossy = lossyOption(options);
    return assignUtf8(blankOf(this, CompactString), filledBy(capacity, write), lossy);
  }

  /**
   * An owned copy of text that C returned, in any encoding. Address 0 gives null.
   * **A wrong address, length or encoding can crash the process.**
   * @throws `ERR_INVALID_UTF8` or `ERR_INVALID_UTF16` for what the encoding does not allow, unless `lossy`.
   * @example
   * CompactString.unsafeFromAddress(GetCommandLineW(), { encoding: "wchar" });
   */
  static unsafeFromAddress<Self>(
    this: Self,
    address: bigint | number | null,
    options?: FromAddressOptions,
  ): Made<Self, CompactString> | null;
  /** Apart from its class. */
  static unsafeFromAddress(
    address: bigint | number | null,
    options?: FromAddressOptions,
  ): CompactString | null;
  /** As the callback of an array's `map`. */
  static unsafeFromAddress(
    address: bigint | number | null,
    index: number,
    array: readonly unknown[],
  ): CompactString | null;
  static unsafeFromAddress(
    address: unknown,
    options?: FromAddressOptions | number,
    array?: unknown,
  ): CompactString | null {
    return assignFromAddress(blankOf(this, CompactString), address, unlessMapped(options, array));
  }

  /** The items with `separator` between them. */
  static join<Self>(this: Self, items: Iterable<Printable>, separator?: TextLike): Made<Self, CompactString>;
  /** Apart from its class. */
  static join(items: Iterable<Printable>, separator?: TextLike): CompactString;
  static join(items: Iterable<Printable>, separator: TextLike = ","): CompactString {
    return assignJoined(
      blankOf(this, CompactString),
      iterableArgument(items, "items"),
      textArgument(separator, "separator"),
    );
  }

  /** The bytes that it can hold without allocating. */
  get capacity(): number {
    return query(this, native.cellCapacity);
  }

  /** Whether its bytes are in the cell itself. */
  get isInline(): boolean {
    return isInline(this);
  }

  /** A copy, in O(1): the two share a block until one is edited. */
  clone(): this {
    return assignClone(blankLike(this), this);
  }

  /** Appends `text`, and then any `more`. */
  push(text: TextLike, ...more: TextLike[]): this;
  /** As a callback. */
  push(text: TextLike): this;
  push(text: TextLike, ...more: TextLike[]): this {
    if (more.length > 0) return this.push(joinedText([text, ...more]));
    edit(this, native.cellAppend, textArgument(text, "text"));
    return this;
  }

  /** Removes and returns the last character, or undefined if it is empty. */
  pop(): string | undefined {
    return popChar(this);
  }

  /** Inserts `text` at the offset `at`. */
  insert(at: number, text: TextLike): this {
    return this.replaceRange(offsetArgument(this, at, "at"), at, text);
  }

  /** Removes and returns the character that starts at `at`. */
  remove(at: number): string {
    const bytes = peek(this);
    const end = native.ceilBoundary(bytes, countArgument(at, "at", bytes.length - 1) + 1);
    const char = native.substring(bytes, at, end);
    this.replaceRange(at, end, "");
    return char;
  }

  /** Keeps at most the first `byteLength` bytes. */
  truncate(byteLength: number): this {
    const size = sizeOf(this);
    return this.replaceRange(Math.min(countArgument(byteLength, "byteLength"), size), size, "");
  }

  /** Empties it, and keeps its capacity. */
  clear(): this {
    return this.truncate(0);
  }

  /** Puts `text` in place of the bytes from `start` up to `end`. */
  replaceRange(start: number, end: number, text: TextLike): this {
    const replacement = textArgument(text, "text");
    edit(this, native.textReplace, ...rangeArguments(this, start, end), replacement);
    return this;
  }

  /** Removes the bytes from `start` up to `end` at once, and returns an iterator of their characters. */
  drain(start = 0, end: number = sizeOf(this)): LazyIterator<string> {
    const removed = this.slice(...rangeArguments(this, start, end));
    this.replaceRange(start, end, "");
    return eachChar(peek(removed));
  }

  /** Removes and returns everything from the offset `at` on. */
  splitOff(at: number): CompactString {
    const tail = this.slice(offsetArgument(this, at, "at"));
    this.truncate(at);
    return tail;
  }

  /**
   * Keeps the characters for which `predicate` is truthy. It sees the string unchanged throughout.
   * @throws `ERR_READ_ONLY` if `predicate` edits the string.
   */
  retain(predicate: (char: string, offset: number) => unknown): this {
    functionArgument(predicate, "predicate");
    retainChars(this, predicate);
    return this;
  }

  /**
   * Makes room for `additional` more bytes.
   * @throws `ERR_CAPACITY` past the limit of just under 4 GiB.
   */
  reserve(additional: number): this {
    restorage(this, native.cellReserve, countArgument(additional, "additional"));
    return this;
  }

  /** Lowers the capacity to `capacity` or to its size, whichever is larger, and goes inline if that fits. */
  shrinkTo(capacity: number): this {
    restorage(this, native.cellShrinkTo, countArgument(capacity, "capacity"));
    return this;
  }

  /** Gives up all spare capacity, and goes inline if it fits. */
  shrinkToFit(): this {
    return this.shrinkTo(0);
  }

  /** Goes inline if it fits. Returns whether it is inline. */
  tryInline(): boolean {
    if (!isInline(this)) restorage(this, native.cellTryInline);
    return isInline(this);
  }

  /** Moves an inline string to a block. */
  moveToHeap(): this {
    if (isInline(this)) restorage(this, native.cellMoveToHeap);
    return this;
  }

  /** A copy of the bytes from `start` up to `end`. Either may lie past the end. */
  slice(start = 0, end?: number): CompactString {
    return assign(blank(), native.textSlice, peek(this), ...sliceArguments(sizeOf(this), start, end));
  }

  /** Copies of what comes before `offset`, and of the rest. */
  splitAt(offset: number): [CompactString, CompactString] {
    return [this.slice(0, offsetArgument(this, offset, "offset")), this.slice(offset)];
  }

  /** A copy with `texts` appended. */
  concat(...texts: TextLike[]): CompactString {
    const copy = CompactString.from(this);
    for (const text of texts) copy.push(text);
    return copy;
  }

  /** `count` copies, end to end. */
  repeat(count: number): CompactString {
    return CompactString.from("").fillEndInPlace(this, count);
  }

  /** A copy in lower case, as JS's `toLowerCase` gives it. */
  toLowerCase(): CompactString {
    return CompactString.from(this.toString().toLowerCase());
  }

  /** A copy in upper case, as JS's `toUpperCase` gives it. */
  toUpperCase(): CompactString {
    return CompactString.from(this.toString().toUpperCase());
  }

  /** A copy with A to Z lowered and all else as it is. */
  toAsciiLowerCase(): CompactString {
    return CompactString.from(this).toAsciiLowerCaseInPlace();
  }

  /** Lowers A to Z. */
  toAsciiLowerCaseInPlace(): this {
    edit(this, native.textAsciiCase, false);
    return this;
  }

  /** A copy with a to z raised and all else as it is. */
  toAsciiUpperCase(): CompactString {
    return CompactString.from(this).toAsciiUpperCaseInPlace();
  }

  /** Raises a to z. */
  toAsciiUpperCaseInPlace(): this {
    edit(this, native.textAsciiCase, true);
    return this;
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

  /** A copy with `count` copies of `fill` in front. */
  fillStart(fill: TextLike, count: number): this {
    return settled(this.clone().fillStartInPlace(fill, count));
  }

  /** Puts `count` copies of `fill` in front. */
  fillStartInPlace(fill: TextLike, count: number): this {
    return this.shiftInPlace(0, count, fill);
  }

  /** A copy with `count` copies of `fill` behind. */
  fillEnd(fill: TextLike, count: number): this {
    return settled(this.clone().fillEndInPlace(fill, count));
  }

  /** Puts `count` copies of `fill` behind. */
  fillEndInPlace(fill: TextLike, count: number): this {
    return this.shiftInPlace(sizeOf(this), count, fill);
  }

  /** A copy with `count` copies of `fill` on each side. */
  center(fill: TextLike, count: number): this {
    return settled(this.clone().centerInPlace(fill, count));
  }

  /** Puts `count` copies of `fill` on each side. */
  centerInPlace(fill: TextLike, count: number): this {
    const unit = textArgument(fill, "fill");
    edit(this, native.textSurround, unit, unit, countArgument(count, "count"));
    return this;
  }

  /** A copy between `before` and `after`. */
  enclose(before: TextLike, after: TextLike): this {
    return settled(this.clone().encloseInPlace(before, after));
  }

  /** Puts `before` in front and `after` behind. */
  encloseInPlace(before: TextLike, after: TextLike): this {
    edit(this, native.textSurround, textArgument(before, "before"), textArgument(after, "after"), 1);
    return this;
  }

  /** A copy with `width` spaces for each tab. A width of 0 leaves the text alone. */
  expandTabs(width: number): this {
    return settled(this.clone().expandTabsInPlace(width));
  }

  /** Puts `width` spaces for each tab. A width of 0 leaves the text alone. */
  expandTabsInPlace(width: number): this {
    edit(this, native.textExpandTabs, countArgument(width, "width"));
    return this;
  }

  /** A copy with `count` copies of `fill` inserted at `offset`. */
  shift(offset: number, count: number, fill: TextLike): this {
    return settled(this.clone().shiftInPlace(offset, count, fill));
  }

  /** Inserts `count` copies of `fill` at `offset`. */
  shiftInPlace(offset: number, count: number, fill: TextLike): this {
    const unit = textArgument(fill, "fill");
    edit(
      this,
      native.textInsertRepeated,
      offsetArgument(this, offset, "offset"),
      unit,
      countArgument(count, "count"),
    );
    return this;
  }

  /** A copy with `replacement` for each `pattern`. Both are literal text: `$` means nothing. */
  replaceAll(pattern: TextLike, replacement: TextLike): this {
    return settled(this.clone().replaceAllInPlace(pattern, replacement));
  }

  /** Puts `replacement` for each `pattern`. An empty pattern matches at each character boundary. */
  replaceAllInPlace(pattern: TextLike, replacement: TextLike): this {
    edit(
      this,
      native.textReplaceAll,
      textArgument(pattern, "pattern"),
      textArgument(replacement, "replacement"),
    );
    return this;
  }
}

function fromPrintable(
  made: CompactString,
  value: Printable,
  options: CompactStringOptions | undefined,
): CompactString {
  const { reinline, lossy } = optionsArgument(options, ["reinline", "lossy"]);
  const content = printableArgument(value, "value", flagArgument(lossy, "options.lossy"));
  const string = assign(made, native.cellFrom, content);
  setReinlining(string, flagArgument(reinline, "options.reinline"));
  return string;
}

/** The arguments of a `push` as one text, so that it appends all or nothing. */
export function joinedText(texts: TextLike[]): CompactString {
  return CompactString.from("").concat(...pushedArguments(texts));
}

/**
 * A template tag that builds a `CompactString`.
 * @example
 * compact`id-${42}`;
 */
export function compact(literals: TemplateStringsArray, ...values: Printable[]): CompactString {
  return assignJoined(blank(), templateParts(literals, values), "");
}
