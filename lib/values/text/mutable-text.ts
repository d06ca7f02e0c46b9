import { native } from "../../binding";
import { countArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import { assign, assignClone, edit, isInline, peek, restorage, sizeOf } from "../cell/cell";
import { blankLike } from "./subclasses";
import { offsetArgument, sliceArguments, TextValue } from "./value";

/** The base of the strings that can be edited, with the edits that never lengthen one. A copy is of the same class. */
export abstract class MutableText extends TextValue {
  /** A copy, in O(1): the two share a block until one is edited. */
  clone(): this {
    return assignClone(blankLike(this), this);
  }

  /** Removes and returns the last character, or undefined if it is empty. */
  pop(): string | undefined {
    refuseExtra("pop", 0, arguments);
    const bytes = peek(this);
    if (bytes.length === 0) return undefined;
    const start = native.floorBoundary(bytes, bytes.length - 1);
    const char = native.substring(bytes, start, bytes.length);
    edit(this, native.cellKeep, 0, start);
    return char;
  }

  /** Keeps at most the first `byteLength` bytes. */
  truncate(byteLength: number): this {
    const size = sizeOf(this);
    edit(this, native.textReplace, Math.min(countArgument(byteLength, "byteLength"), size), size, "");
    return this;
  }

  /** Empties it, and keeps its capacity. */
  clear(): this {
    return this.truncate(0);
  }

  /** A copy of the bytes from `start` up to `end`. Either may lie past the end. */
  slice(start = 0, end?: number): this {
    return assign(blankLike(this), native.textSlice, peek(this), ...sliceArguments(sizeOf(this), start, end));
  }

  /** Copies of what comes before `offset`, and of the rest. */
  splitAt(offset: number): [this, this] {
    return [this.slice(0, offsetArgument(this, offset, "offset")), this.slice(offset)];
  }

  /** A copy without white space, as JS defines it, at either end. */
  trim(): this {
    return settled(trimmed(this.clone(), "trim", arguments));
  }

  /** Removes white space, as JS defines it, from both ends. */
  trimInPlace(): this {
    return trimmed(this, "trim", arguments);
  }

  /** A copy without white space at its start. */
  trimStart(): this {
    return settled(trimmed(this.clone(), "trimStart", arguments));
  }

  /** Removes white space from its start. */
  trimStartInPlace(): this {
    return trimmed(this, "trimStart", arguments);
  }

  /** A copy without white space at its end. */
  trimEnd(): this {
    return settled(trimmed(this.clone(), "trimEnd", arguments));
  }

  /** Removes white space from its end. */
  trimEndInPlace(): this {
    return trimmed(this, "trimEnd", arguments);
  }
}

function trimmed<T extends TextValue>(text: T, call: "trim" | "trimStart" | "trimEnd", args: IArguments): T {
  refuseExtra(call, 0, args);
  edit(text, native.textTrim, call !== "trimEnd", call !== "trimStart");
  return text;
}

/** Finishes the copying form of an edit. A copy is a new string, and a new string is inline if it fits. */
export function settled<T extends TextValue>(copy: T): T {
  if (!isInline(copy) && sizeOf(copy) <= native.cellWidth) restorage(copy, native.cellTryInline);
  return copy;
}
