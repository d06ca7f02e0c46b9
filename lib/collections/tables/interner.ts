import { native } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import { indexArgument, iterableArgument } from "../../checks/arguments";
import { allocateBuffer } from "../../checks/js-heap";
import type { BytesLike, LossyOptions, TextLike } from "../../text/value";
import { Adoption } from "../adoption";
import { byIndex } from "../batches";
import type { AbortOptions } from "../io/abort";
import type { AsyncSource } from "../io/consume";
import type { FilePath } from "../io/read-file";
import { kinds } from "../kinds";
import type { ReadLinesOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import type { LineSource } from "../lines/sources";
import {
  cloned,
  isRepairing,
  readable,
  replaceStorage,
  textFor,
  toRead,
  toWrite,
  writable,
} from "../native-collection";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import { StringVec, withoutNulls } from "../string-vec";
import { entriesToArray } from "../to-array";
import { tableOf, tableOfAsync } from "./keys";
import { emptyTable } from "./storage";
import { Table } from "./table";

/**
 * Gives each distinct string an id, counting from 0. An id lasts until `clear`, and is the same in a clone,
 * a shared snapshot and a saved one.
 *
 * @example
 * const cities = new Interner();
 * cities.resolve(cities.intern("Kraków")); // "Kraków"
 */
export class Interner extends Table {
  /** The same as `from`, and empty by default. */
  constructor(texts?: Iterable<TextLike> | null, options?: LossyOptions);
  /** @internal */
  constructor(storage: Adoption);
  constructor(source?: Iterable<TextLike> | Adoption | null, options?: LossyOptions) {
    super(
      source instanceof Adoption ? source : new Adoption(tableOf(source, "texts", options), kinds.interner),
    );
  }

  /** An interner that has interned `texts`, in order. */
  static from(texts: Iterable<TextLike>, options?: LossyOptions): Interner {
    return new Interner(iterableArgument(texts, "texts"), options);
  }

  /** Like `from`, while the event loop goes on, and from an async iterable too. */
  static async fromAsync(
    texts: AsyncSource<TextLike>,
    options?: LossyOptions & AbortOptions,
  ): Promise<Interner> {
    return new Interner(new Adoption(await tableOfAsync(texts, "texts", options), kinds.interner));
  }

  /** Interns the lines of a source, which is read as by `StringVec.readLines`. Memory follows the distinct lines. */
  static async readLines(source: LineSource, options?: ReadLinesOptions): Promise<Interner> {
    return new Interner(await linesOfSource(source, kinds.interner, options));
  }

  /**
   * Reads the interner that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach(handle: string): Interner {
    return new Interner(attached(handle, "Interner"));
  }

  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize(bytes: BytesLike): Interner {
    return new Interner(deserialized(bytes, "Interner"));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static async load(path: FilePath, options?: AbortOptions): Promise<Interner> {
    return new Interner(await loaded(path, "Interner", options));
  }

  /** The id of `text`, which is the next free one if it is new. */
  intern(text: TextLike): number {
    return native.tableAdd(toWrite(this, textFor(this, text, "text")));
  }

  /** The id of each of `texts`. It interns all or, if it throws, none. For a `StringVec` it makes no JS strings. */
  internAll(texts: Iterable<TextLike>): Uint32Array {
    const vec =
      texts instanceof StringVec
        ? texts
        : StringVec.from(iterableArgument(texts, "texts"), { lossy: isRepairing(this) });
    try {
      const ids = new Uint32Array(allocateBuffer(4 * vec.length, false));
      native.tableAddAll(writable(this), withoutNulls(vec, "texts"), ids);
      return ids;
    } finally {
      if (vec !== texts) vec.dispose();
    }
  }

  /** The id of `text`, or undefined if it has not been interned. */
  idOf(text: TextLike): number | undefined {
    return native.tableFind(toRead(this, textFor(this, text, "text")));
  }

  /**
   * The string with this id.
   * @throws RangeError if there is none.
   */
  resolve(id: number): string {
    return native.tableKeyAt(readable(this), indexArgument(id, "id", this.size)) as string;
  }

  /** Forgets every string, and frees its memory. Ids start from 0 again. */
  clear(): this {
    replaceStorage(this, emptyTable);
    return this;
  }

  /** A copy, in O(1): the two share their storage until one is edited. */
  clone(): Interner {
    return new Interner(cloned(this));
  }

  /** Its strings, in order of id. */
  [Symbol.iterator](): LazyIterator<string> {
    return byIndex(this);
  }

  /** Its strings as an array, in order of id. */
  toJSON(): string[] {
    return entriesToArray(this);
  }
}
