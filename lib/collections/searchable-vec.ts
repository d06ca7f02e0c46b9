import { type NativeText, native, type VecHandle } from "../binding";
import { countArgument } from "../checks/arguments";
import { optionsArgument } from "../checks/options";
import type { TextLike } from "../text/value";
import { type Comparator, orderBy } from "./by-callback";
import { Collection } from "./collection";
import { type Key, type KeyLike, keyArgument } from "./key-rules";
import { holdsBytes, keyFor, readable } from "./native-collection";
import { type NearestOptions, type Neighbour, nearestBy } from "./nearest";

/** What `findAll` looks for. A string must pass each test that is given. */
export interface FindAllOptions<K = string> {
  /** It begins with this. */
  prefix?: KeyLike<K>;
  /** It ends with this. */
  suffix?: KeyLike<K>;
  /** This occurs in it. */
  contains?: KeyLike<K>;
}

/** A vector of text. A signature for it alone serves code that is generic in `T`, where `KeyLike<T>` is not known. */
export type OfText = Iterable<string | null>;

/** The questions that a vector answers without changing. Each runs natively, and makes no JS string. */
export abstract class SearchableVec<T extends Key | null> extends Collection {
  /** The number of entries. */
  get length(): number {
    return native.vecLength(readable(this));
  }

  /** The first index from `from` on that holds `text`, or -1. */
  indexOf(this: OfText, text: TextLike | null, from?: number): number;
  /** The same for text or bytes. */
  indexOf(text: KeyLike<T> | null, from?: number): number;
  indexOf(text: unknown, from = 0): number {
    countArgument(from, "from");
    if (text === null) return native.vecIndexOfNull(readable(this), from);
    return native.vecIndexOf(readable(this), keyFor(this, text, "text"), from);
  }

  /** Whether it holds `text`, at the index `from` or later. */
  includes(this: OfText, text: TextLike | null, from?: number): boolean;
  /** The same for text or bytes. */
  includes(text: KeyLike<T> | null, from?: number): boolean;
  includes(text: unknown, from = 0): boolean {
    return this.indexOf(text as KeyLike<T>, from) >= 0;
  }

  /**
   * In a sorted vector, the first index that holds `text`. If none does, the result is negative:
   * `-(index + 1)` for the index where it would go.
   */
  binarySearch(this: OfText, text: TextLike | null): number;
  /** The same for text or bytes. */
  binarySearch(text: KeyLike<T> | null): number;
  binarySearch(text: unknown): number {
    const vec = readable<VecHandle>(this);
    if (text === null) {
      const index = native.vecLowerBoundOfNull(vec);
      return index < this.length ? index : -(index + 1);
    }
    const index = native.vecLowerBound(
      vec,
      keyArgument(text, "text", { holdsBytes: holdsBytes(this), repairs: true }),
    );
    return native.vecEntryEquals(vec, index, keyFor(this, text, "text")) ? index : -(index + 1);
  }

  /** The indices in the order that `sort` would give. Equal strings keep their order. */
  argsort(this: OfText, compare?: Comparator): Uint32Array;
  /** The same for text or bytes. */
  argsort(compare?: Comparator<NonNullable<T>>): Uint32Array;
  argsort(compare?: Comparator<never>): Uint32Array {
    return compare === undefined ? native.vecArgsort(readable(this)) : orderBy(this, compare);
  }

  /**
   * The indices, in rising order, of the strings that pass every test given.
   * @example
   * words.take(words.findAll({ prefix: "un", suffix: "able" }));
   */
  findAll(this: OfText, options: FindAllOptions): Uint32Array;
  /** The same for text or bytes. */
  findAll(options: FindAllOptions<T>): Uint32Array;
  findAll(options: Partial<Record<keyof FindAllOptions, unknown>>): Uint32Array {
    const { prefix, suffix, contains } = optionsArgument(options, ["prefix", "suffix", "contains"]);
    const part = (value: unknown, name: string): NativeText =>
      value === undefined ? "" : keyFor(this, value, name);
    return native.vecFindAll(
      readable(this),
      part(prefix, "options.prefix"),
      part(suffix, "options.suffix"),
      part(contains, "options.contains"),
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
