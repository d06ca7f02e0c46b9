import { native } from "../binding";
import { edit, isInline, restorage, sizeOf } from "../cell/cell";
import { SearchableText } from "./searchable-text";

/** The edits in two forms that never lengthen a string, and so suit one of fixed capacity too. */
export abstract class TrimmableText extends SearchableText {
  /** A copy, in O(1). */
  abstract clone(): this;

  /** A copy without white space, as JS defines it, at either end. */
  trim(): this {
    return settled(this.clone().trimInPlace());
  }

  /** Removes white space, as JS defines it, from both ends. */
  trimInPlace(): this {
    edit(this, native.textTrim, true, true);
    return this;
  }

  /** A copy without white space at its start. */
  trimStart(): this {
    return settled(this.clone().trimStartInPlace());
  }

  /** Removes white space from its start. */
  trimStartInPlace(): this {
    edit(this, native.textTrim, true, false);
    return this;
  }

  /** A copy without white space at its end. */
  trimEnd(): this {
    return settled(this.clone().trimEndInPlace());
  }

  /** Removes white space from its end. */
  trimEndInPlace(): this {
    edit(this, native.textTrim, false, true);
    return this;
  }
}

/** A copy is a new string, and a new string is inline if it fits. */
export function settled<T extends TrimmableText>(copy: T): T {
  if (!isInline(copy) && sizeOf(copy) <= native.cellWidth) restorage(copy, native.cellTryInline);
  return copy;
}
