import { native } from "../binding";
import { edit, sizeOf } from "../cell/cell";
import { countArgument } from "../checks/arguments";
import { settled, TrimmableText } from "./trimmable-text";
import { offsetArgument, type TextLike, textArgument } from "./value";

/**
 * The edits that come in two forms. Both take linear time. The `…InPlace` one allocates nothing when the
 * capacity suffices and the bytes are not shared; the other is the same edit on an O(1) clone.
 */
export abstract class ReshapableText extends TrimmableText {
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
