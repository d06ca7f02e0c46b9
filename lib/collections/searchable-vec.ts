import { native, type VecHandle } from "../binding";
import { countArgument, limitArgument, optionsArgument } from "../checks/arguments";
import { admitArray } from "../checks/js-heap";
import { type TextLike, textArgument } from "../text/value";
import { Collection, readable } from "./collection";

/** What `findAll` looks for. A string must pass each test that is given. */
export interface FindAllOptions {
  /** It begins with this. */
  prefix?: TextLike;
  /** It ends with this. */
  suffix?: TextLike;
  /** This occurs in it. */
  contains?: TextLike;
}

/** Bounds on what `nearest` returns. By default there are none. */
export interface NearestOptions {
  /** The greatest edit distance to accept. */
  maxDistance?: number;
  /** The most results to give. */
  limit?: number;
}

/** One result of `nearest`. */
export interface Neighbour {
  /** Where the string is in the vector. */
  index: number;
  /** Its edit distance from the query, in code points. */
  distance: number;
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
    return native.vecIndexOf(readable(this), textArgument(text, "text"), from);
  }

  /** Whether it holds `text`. */
  includes(text: TextLike | null): boolean {
    return this.indexOf(text) >= 0;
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
    return native.vecEntryEquals(vec, index, textArgument(text, "text")) ? index : -(index + 1);
  }

  /** The indices in the order that `sort` would give. Equal strings keep their order. */
  argsort(): Uint32Array {
    return native.vecArgsort(readable(this));
  }

  /**
   * The indices, in rising order, of the strings that pass every test given.
   * @example
   * words.take(words.findAll({ prefix: "un", suffix: "able" }));
   */
  findAll(options: FindAllOptions): Uint32Array {
    const { prefix = "", suffix = "", contains = "" } = optionsArgument(options);
    return native.vecFindAll(
      readable(this),
      textArgument(prefix, "options.prefix"),
      textArgument(suffix, "options.suffix"),
      textArgument(contains, "options.contains"),
    );
  }

  /**
   * The strings closest to `query` by edit distance: closest first, and then by index.
   * @example
   * words.nearest("recieve", { maxDistance: 2, limit: 5 });
   */
  nearest(query: TextLike, options?: NearestOptions): Neighbour[] {
    const { maxDistance, limit } = optionsArgument(options);
    const pairs = native.vecNearest(
      readable(this),
      textArgument(query, "query"),
      limitArgument(maxDistance, "options.maxDistance"),
      limitArgument(limit, "options.limit"),
    );
    const length = pairs.length / 2;
    admitArray(length, 48);
    return Array.from({ length }, (_, i) => ({ index: pairs[2 * i], distance: pairs[2 * i + 1] }));
  }
}
