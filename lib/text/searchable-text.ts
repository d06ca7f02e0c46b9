import { native } from "../binding";
import { edit, peek, sizeOf, view } from "../cell/cell";
import { startsWithCell } from "../cell/inline";
import { firstOf, type LazyIterator } from "../cell/iterator";
import { clampedArgument, limitArgument } from "../checks/arguments";
import { characters, eachByte, eachChar, eachLine, pieces } from "./iterators";
import { offsetArgument, type TextLike, TextValue, textArgument } from "./value";

/**
 * The questions that a string answers without changing. Offsets count bytes, a character is a code point,
 * and an iterator walks the text as it was when the iterator was made.
 */
export abstract class SearchableText extends TextValue {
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
    return native.indexOf(peek(this), pattern, clampedArgument(from, "from", sizeOf(this)));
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
  startsWith(text: TextLike, at?: number): boolean {
    if (text instanceof TextValue && at === undefined) return startsWithCell(this, text);
    const prefix = textArgument(text, "text");
    const bytes = peek(this);
    return native.startsWith(
      at === undefined ? bytes : bytes.subarray(clampedArgument(at, "at", bytes.length)),
      prefix,
    );
  }

  /** Whether it ends with `text`, or has it just before the offset `end`. */
  endsWith(text: TextLike, end?: number): boolean {
    const suffix = textArgument(text, "text");
    const bytes = peek(this);
    return native.endsWith(
      end === undefined ? bytes : bytes.subarray(0, clampedArgument(end, "end", bytes.length)),
      suffix,
    );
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
    return eachLine(view(this));
  }
}

/** Removes and returns the last character of a string that may be edited. */
export function popChar(text: SearchableText): string | undefined {
  const bytes = peek(text);
  if (bytes.length === 0) return undefined;
  const start = native.floorBoundary(bytes, bytes.length - 1);
  const char = native.substring(bytes, start, bytes.length);
  edit(text, native.cellKeep, 0, start);
  return char;
}
