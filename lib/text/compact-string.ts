import { native } from "../binding";
import { assign, assignClone, edit, isInline, query, view } from "../cell/cell";
import type { LazyIterator } from "../cell/iterator";
import { characters, eachByte } from "./characters";
import { internal, type TextLike, TextValue, textArgument } from "./value";

/** A mutable UTF-8 string in one 24-byte cell. */
export class CompactString extends TextValue {
  static from(value: TextLike): CompactString {
    return assign(new CompactString(internal), native.cellFrom, textArgument(value, "value"));
  }

  get capacity(): number {
    return query(this, native.cellCapacity);
  }

  get isInline(): boolean {
    return isInline(this);
  }

  clone(): CompactString {
    return assignClone(new CompactString(internal), this);
  }

  push(text: TextLike): this {
    edit(this, native.cellAppend, textArgument(text, "text"));
    return this;
  }

  clear(): this {
    edit(this, native.cellKeep, 0, 0);
    return this;
  }

  [Symbol.iterator](): LazyIterator<string> {
    return characters(view(this), (char) => char);
  }

  bytes(): LazyIterator<number> {
    return eachByte(view(this));
  }
}
