import { native, type VecHandle } from "../binding";
import { countArgument } from "../checks/arguments";
import { optionsArgument } from "../checks/options";
import { type TextLike, textArgument } from "../text/value";
import { type Comparator, orderBy } from "./by-callback";
import { Collection } from "./collection";
import { readable, textFor } from "./native-collection";
import { type NearestOptions, type Neighbour, nearestBy } from "./nearest";

/** What `findAll` looks for. A string must pass each test that is given. */
export interface FindAllOptions {
  /** It begins with this. */
  prefix?: TextLike;
  /** It ends with this. */
  suffix?: TextLike;
  /** This occurs in it. */
  contains?: TextLike;
}

/** The questions that a vector answers without changing. Each runs natively, and makes no JS string. */
export abstract class SearchableVec extends Collection {
  /** The number of entries. */
  get length(): number {
    return native.vecLength(readable(this));
  }

  /** The first index from `from` on that holds `text`, or -1. */
  indexOf(text: TextLike | null, from = 0): number {
    countArgument(from, "from");
    if (text === null) return native.vecIndexOfNull(readable(this), from);
    return native.vecIndexOf(readable(this), textFor(this, text, "text"), from);
  }

  /** Whether it holds `text`, at the index `from` or later. */
  includes(text: TextLike | null, from = 0): boolean {
    return this.indexOf(text, from) >= 0;
  }

  /**
   * In a sorted vector, the first index that holds `text`. If none does, the result is negative:
   * `-(index + 1)` for the index where it would go.
   */
  binarySearch(text: TextLike | null): number {
    const vec = readable<VecHandle>(this);
    if (text === null) {
      const index = native.vecLowerBoundOfNull(vec);
      return index < this.length ? index : -(index + 1);
    }
    const index = native.vecLowerBound(vec, textArgument(text, "text", true));
    return native.vecEntryEquals(vec, index, textFor(this, text, "text")) ? index : -(index + 1);
  }

  /** The indices in the order that `sort` would give. Equal strings keep their order. */
  argsort(compare?: Comparator): Uint32Array {
    return compare === undefined ? native.vecArgsort(readable(this)) : orderBy(this, compare);
  }

  /**
   * The indices, in rising order, of the strings that pass every test given.
   * @example
   * words.take(words.findAll({ prefix: "un", suffix: "able" }));
   */
  findAll(options: FindAllOptions): Uint32Array {
    const {
      prefix = "",
      suffix = "",
      contains = "",
    } = optionsArgument(options, ["prefix", "suffix", "contains"]);
    return native.vecFindAll(
      readable(this),
      textFor(this, prefix, "options.prefix"),
      textFor(this, suffix, "options.suffix"),
      textFor(this, contains, "options.contains"),
    );
  }

  /**
   * The strings closest to `query` by edit distance: closest first, and then by index.
   * @example
   * words.nearest("recieve", { maxDistance: 2, limit: 5 });
   */
  nearest(query: TextLike, options?: NearestOptions): Neighbour[] {
    return nearestBy(native.vecNearest, this, query, options);
  }
}
