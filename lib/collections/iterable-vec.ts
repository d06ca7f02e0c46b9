import { native } from "../binding";
import type { LazyIterator } from "../cell/iterator";
import { functionArgument } from "../checks/arguments";
import { admitArray, admitString } from "../checks/js-heap";
import type { TextLike } from "../text/value";
import { byIndex } from "./batches";
import type { Key } from "./key-rules";
import { holdsBytes, readable, readableText, textFor } from "./native-collection";
import { type OfText, SearchableVec } from "./searchable-vec";
import { entriesToArray, toJson } from "./to-array";

/** The ways in which a vector gives its entries to JS. Each makes JS strings, or arrays of bytes. */
export abstract class IterableVec<T extends Key | null> extends SearchableVec<T> {
  /**
   * Its entries as a JS array.
   * @throws `ERR_OUT_OF_MEMORY` if the JS heap could not hold them.
   */
  toArray(): T[] {
    return entriesToArray(this);
  }

  /** The same as `toArray`. */
  toJSON(this: OfText): T[];
  /** The same for text or bytes, which are in hex, after `0x`. */
  toJSON(): (T extends Uint8Array ? string : T)[];
  toJSON(): unknown[] {
    return holdsBytes(this) ? toJson(this) : this.toArray();
  }

  /**
   * Its entries as one JS string, with `separator` between them. A null counts as empty.
   * @throws `ERR_CAPACITY` if that is too long for a JS string.
   */
  join(separator: TextLike = ","): string {
    const between = textFor(this, separator, "separator");
    const size =
      native.totalSize(readableText(this, "join")) + Buffer.byteLength(between) * (this.length - 1);
    // The least that it can take. The addon checks again once it has the text.
    admitString(size, size / 2);
    return native.vecJoin(readable(this), between);
  }

  /** Calls `callback` for each entry, as an array's `forEach` does. */
  forEach(callback: (entry: T, index: number, vec: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    const { length } = this;
    let index = 0;
    for (const entry of this) {
      if (index === length) return;
      callback.call(thisArg, entry, index++, this);
    }
  }

  /** A JS array of what `callback` gives for each entry. */
  map<Result>(callback: (entry: T, index: number, vec: this) => Result, thisArg?: unknown): Result[] {
    functionArgument(callback, "callback");
    admitArray(this.length, 8);
    const results: Result[] = [];
    this.forEach((entry, index) => void results.push(callback.call(thisArg, entry, index, this)));
    return results;
  }

  /** Its entries, each after its index. */
  entries(): LazyIterator<[index: number, entry: T]> {
    let index = 0;
    return byIndex(this, (entry: T) => [index++, entry]);
  }

  /** Its entries. Like an array's, the iterator sees edits. */
  [Symbol.iterator](): LazyIterator<T> {
    return byIndex(this);
  }
}
