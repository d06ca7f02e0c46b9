// biome-ignore-all lint/complexity/noThisInStatic: a static function makes the subclass that it is called on.

import { native } from "../../binding";
import { countArgument, flagArgument, functionArgument, iterableArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import { type MoreOrPlace, type OptionsOrIndex, optionsAmong } from "../cell/callbacks";
import {
  edit,
  isInline,
  peek,
  query,
  restorage,
  setReinlining,
  sizeOf,
  view,
  whileLocked,
} from "../cell/cell";
import { append, assignContent } from "../cell/inline";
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
import { assignFromAddress, type FromAddressOptions } from "./from-address";
import { characters, eachChar } from "./iterators";
import { MutableText, settled } from "./mutable-text";
import { blankOf, type Made } from "./subclasses";
import {
  type BytesLike,
  internal,
  type LossyOptions,
  lossyOption,
  offsetArgument,
  pushedText,
  rangeArguments,
  type TextLike,
  textArgument,
} from "./value";

/** Options for `CompactString.from`. */
export interface CompactStringOptions extends LossyOptions {
  /** Goes back inline whenever an edit shortens it enough, instead of keeping its block. */
  reinline?: boolean;
}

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
export class CompactString extends MutableText {
  /**
   * From text, or from a number, bigint or boolean as JS prints it.
   * @throws `ERR_INVALID_UTF16` for a lone surrogate, unless `lossy`.
   */
  static from<Self>(
    this: Self,
    value: Printable,
    ...rest: OptionsOrIndex<CompactStringOptions>
  ): Made<Self, CompactString> {
    const made = blankOf(this, CompactString);
    if (typeof value === "string" && rest.length === 0) return assignContent(made, value);
    const { reinline, lossy } = optionsAmong(rest, ["reinline", "lossy"]);
    assignContent(made, printableArgument(value, "value", flagArgument(lossy, "options.lossy")));
    setReinlining(made, flagArgument(reinline, "options.reinline"));
    return made;
  }

  /** An empty string with room for at least `capacity` bytes. */
  static withCapacity<Self>(this: Self, capacity: number): Made<Self, CompactString> {
    return assignContent(blankOf(this, CompactString), "").reserve(countArgument(capacity, "capacity"));
  }

  /**
   * From bytes, or from chunks of them, which may split a character. A leading U+FEFF is kept.
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   */
  static fromUtf8<Self>(
    this: Self,
    source: BytesLike | FilledBuffer | Iterable<BytesLike>,
    ...rest: OptionsOrIndex<LossyOptions>
  ): Made<Self, CompactString> {
    return assignUtf8(blankOf(this, CompactString), source, lossyOption(rest));
  }

  /**
   * From code units, or from bytes in `endian` order (little by default). A leading U+FEFF is kept.
   * @throws `ERR_INVALID_UTF16`, unless `lossy`. Its `offset` is an index into `source`.
   */
  static fromUtf16<Self>(
    this: Self,
    source: Uint16Array | Iterable<number> | BytesLike | FilledBuffer,
    ...rest: OptionsOrIndex<LossyOptions & { endian?: Endian }>
  ): Made<Self, CompactString> {
    const { endian, lossy } = optionsAmong(rest, ["endian", "lossy"]);
    return assignUtf16(blankOf(this, CompactString), source, endian, flagArgument(lossy, "options.lossy"));
  }

  /**
   * As `CompactBytes.fill`, for UTF-8.
   * @throws `ERR_INVALID_UTF8`, unless `lossy`.
   * @example
   * CompactString.fill(4096, (buffer) => readlink("/proc/self/exe", buffer, buffer.length));
   */
  static fill<Self>(
    this: Self,
    capacity: number | bigint,
    write: Filler,
    options?: LossyOptions,
  ): Made<Self, CompactString> {
    const lossy = lossyOption([options]);
    return assignUtf8(blankOf(this, CompactString), filledBy(capacity, write, true), lossy);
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
    ...rest: OptionsOrIndex<FromAddressOptions>
  ): Made<Self, CompactString> | null {
    return assignFromAddress(blankOf(this, CompactString), address, rest);
  }

  /** The items with `separator` between them. */
  static join<Self>(
    this: Self,
    items: Iterable<Printable>,
    separator: TextLike = ",",
  ): Made<Self, CompactString> {
    refuseExtra("join", 2, arguments);
    const between = textArgument(separator, "separator");
    return assignJoined(blankOf(this, CompactString), iterableArgument(items, "items"), between);
  }

  /** The bytes that it can hold without allocating. */
  get capacity(): number {
    return query(this, native.cellCapacity);
  }

  /** Whether its bytes are in the cell itself. */
  get isInline(): boolean {
    return isInline(this);
  }

  /** Appends `text`, and then any `more`. */
  push(text: TextLike, ...more: MoreOrPlace<TextLike>): this {
    append(this, pushedText(text, more));
    return this;
  }

  /** Inserts `text` at the offset `at`. */
  insert(at: number, text: TextLike): this {
    refuseExtra("insert", 2, arguments);
    return this.replaceRange(offsetArgument(this, at, "at"), at, text);
  }

  /** Removes and returns the character that starts at `at`. */
  remove(at: number): string {
    refuseExtra("remove", 1, arguments);
    const bytes = peek(this);
    const end = native.ceilBoundary(bytes, countArgument(at, "at", bytes.length - 1) + 1);
    const char = native.substring(bytes, at, end);
    this.replaceRange(at, end, "");
    return char;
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
    const keep = new Uint8Array(this.charCount);
    // The predicate may still move the string, which overwrites its cell but never its block.
    const bytes = isInline(this) ? view(this) : peek(this);
    whileLocked(this, () => {
      let index = 0;
      for (const kept of characters(bytes, (char, at) => (predicate(char, at) ? 1 : 0))) keep[index++] = kept;
    });
    edit(this, native.textRetain, keep);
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
    refuseExtra("toLowerCase", 0, arguments);
    return CompactString.from(this.toString().toLowerCase());
  }

  /** A copy in upper case, as JS's `toUpperCase` gives it. */
  toUpperCase(): CompactString {
    refuseExtra("toUpperCase", 0, arguments);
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
    const at = offsetArgument(this, offset, "offset");
    edit(this, native.textInsertRepeated, at, unit, countArgument(count, "count"));
    return this;
  }

  /** A copy with `replacement` for each `pattern`. Both are literal text: `$` means nothing. */
  replaceAll(pattern: TextLike, replacement: TextLike): this {
    return settled(this.clone().replaceAllInPlace(pattern, replacement));
  }

  /** Puts `replacement` for each `pattern`. An empty pattern matches at each character boundary. */
  replaceAllInPlace(pattern: TextLike, replacement: TextLike): this {
    const sought = textArgument(pattern, "pattern");
    edit(this, native.textReplaceAll, sought, textArgument(replacement, "replacement"));
    return this;
  }
}

/**
 * A template tag that builds a `CompactString`.
 * @example
 * compact`id-${42}`;
 */
export function compact(literals: TemplateStringsArray, ...values: Printable[]): CompactString {
  return assignJoined(new CompactString(internal), templateParts(literals, values), "");
}
