import { native, type TableHandle } from "../../binding";
import type { LazyIterator } from "../../cell/iterator";
import {
  choiceArgument,
  functionArgument,
  iterableArgument,
  numberArgument,
  optionsArgument,
  pairArgument,
} from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import {
  type BytesLike,
  type LossyOptions,
  lossyOption,
  repairedText,
  type TextLike,
  textArgument,
} from "../../text/value";
import { Adoption } from "../adoption";
import type { FilePath } from "../io/read-file";
import { type Kind, kinds } from "../kinds";
import { cloned, filled, kindOf, readable, replaceStorage, writable } from "../native-collection";
import { attached } from "../sharing";
import { deserialized, loaded } from "../snapshots/read";
import { toArray } from "../to-array";
import { emptyTable, valueTypes } from "./keys";
import { Positions } from "./positions";
import { Table } from "./table";
import { ValuePages } from "./value-pages";

/** Options for making a `StringMap`. */
export interface StringMapOptions extends LossyOptions {
  /** Keeps the values outside the JS heap too, so that the map can be shared and saved. */
  values?: "number" | "string";
}

/** Pairs of a key and a value. */
type Entries<V> = Iterable<readonly [TextLike, V]>;

/**
 * A `Map<string, V>` whose keys are outside the JS heap, without the cap of 2^24 entries. It keeps the
 * order of insertion, and its iterators see edits as a `Map`'s do.
 *
 * @example
 * const hits = StringMap.from([], { values: "number" });
 * hits.increment("/index.html");
 */
export class StringMap<V = unknown> extends Table {
  readonly #positions = new Positions();
  /** Undefined when the values are off the heap. */
  #values: ValuePages<V> | undefined;

  /** An empty map. */
  constructor(options?: StringMapOptions);
  /** The same as `from`. */
  constructor(entries: Entries<V> | null | undefined, options?: StringMapOptions);
  /** @internal */
  constructor(storage: Adoption);
  constructor(source?: Entries<V> | StringMapOptions | Adoption | null, options?: StringMapOptions) {
    const isOptions = options === undefined && areOptions(source);
    super(source instanceof Adoption ? source : emptyStorage(isOptions ? source : options));
    this.#values = kindOf(this) === undefined ? new ValuePages() : undefined;
    if (source === undefined || source === null || source instanceof Adoption || isOptions) return;
    filled(this, () => {
      const lossy = lossyOption(options);
      const repairsValues = lossy && kindOf(this) === kinds.stringMap;
      for (const entry of iterableArgument(source as Entries<V>, "entries")) {
        const { 0: key, 1: value } = pairArgument(entry, "each entry");
        this.set(lossy ? repairedText(key) : key, repairsValues ? (repairedText(value) as V) : value);
      }
    });
  }

  /** A map whose values are numbers, outside the JS heap. */
  static from(entries: Entries<number>, options: LossyOptions & { values: "number" }): StringMap<number>;
  /** A map whose values are strings, outside the JS heap. */
  static from(entries: Entries<TextLike>, options: LossyOptions & { values: "string" }): StringMap<string>;
  /** A map of any JS values. */
  static from<V>(entries: Entries<V>, options?: StringMapOptions): StringMap<V>;
  static from<V>(entries: Entries<V>, options?: StringMapOptions): StringMap<V> {
    return new StringMap(iterableArgument(entries, "entries"), options);
  }

  /**
   * Reads the map that another thread shared, in O(1). It is read-only.
   * @throws `ERR_DISPOSED` for a stale or forged handle.
   */
  static attach<V extends number | string = number | string>(handle: string): StringMap<V> {
    return new StringMap(attached(handle, "StringMap"));
  }

  /**
   * Opens what `serialize` gave.
   * @throws `ERR_BAD_SNAPSHOT`
   */
  static deserialize<V extends number | string = number | string>(bytes: BytesLike): StringMap<V> {
    return new StringMap(deserialized(bytes, "StringMap"));
  }

  /** Like `deserialize`, streaming from the file that `save` wrote. */
  static async load<V extends number | string = number | string>(path: FilePath): Promise<StringMap<V>> {
    return new StringMap(await loaded(path, "StringMap"));
  }

  /** The value for `key`, or undefined. */
  get(key: TextLike): V | undefined {
    const sought = textArgument(key, "key");
    if (this.#values === undefined) return native.tableGet(readable(this), sought) as V | undefined;
    const position = native.tableFind(readable(this), sought);
    return position === undefined ? undefined : this.#values.get(position);
  }

  /** Sets the value for `key`. A key that is there keeps its place in the order. */
  set(key: TextLike, value: V): this;
  /** A map of strings takes any strcell string as a value too. */
  set(this: StringMap<string>, key: TextLike, value: TextLike): this;
  set(key: TextLike, value: unknown): this {
    const text = textArgument(key, "key");
    const table = writable<TableHandle>(this);
    if (this.#values !== undefined) this.#values.set(native.tableAdd(table, text), value as V);
    else if (kindOf(this) === kinds.numberMap)
      native.tableSetNumber(table, text, numberArgument(value, "value"));
    else native.tableSetString(table, text, textArgument(value, "value"));
    return this;
  }

  /** In a map made with `{ values: "number" }`, adds to the value for `key`, which starts at 0. Returns the sum. */
  increment(this: StringMap<number>, key: TextLike, by = 1): number {
    if (kindOf(this) !== kinds.numberMap) {
      throw codedError("ERR_INVALID_ARG_TYPE", 'increment needs a StringMap made with { values: "number" }');
    }
    return native.tableIncrement(writable(this), textArgument(key, "key"), numberArgument(by, "by"));
  }

  /** Removes `key` and its value. Returns whether it was there. */
  delete(key: TextLike): boolean {
    const sought = textArgument(key, "key");
    const holes = this.#positions.compactIfSparse(writable(this));
    if (holes !== undefined) this.#values = this.#values?.without(holes);
    const position = native.tableErase(writable(this), sought);
    if (position !== undefined) this.#values?.set(position, undefined);
    return position !== undefined;
  }

  /** Empties it, and frees its memory. */
  clear(): this {
    replaceStorage(this, () => emptyTableFor(kindOf(this)));
    this.#values &&= new ValuePages();
    this.#positions.noteCleared();
    return this;
  }

  /** A copy. It is O(1) if the values are off the heap: the two share their storage until one is edited. */
  clone(): StringMap<V> {
    const copy = new StringMap<V>(cloned(this));
    copy.#values = this.#values?.without([]);
    return copy;
  }

  /** Frees its memory, and lets go of its values. Any later use is `ERR_DISPOSED`. */
  override dispose(): void {
    this.#values &&= new ValuePages();
    super.dispose();
  }

  /** Calls `callback` for each entry, as `Map`'s `forEach` does. */
  forEach(callback: (value: V, key: string, map: this) => void, thisArg?: unknown): void {
    functionArgument(callback, "callback");
    for (const [key, value] of this) callback.call(thisArg, value, key, this);
  }

  /** Its entries, in order of insertion. */
  [Symbol.iterator](): LazyIterator<[string, V]> {
    return this.#positions.walk(this, (key, position) => [key, this.#valueAt(position)]);
  }

  /** Its entries. */
  entries(): LazyIterator<[string, V]> {
    return this[Symbol.iterator]();
  }

  /** Its keys. */
  keys(): LazyIterator<string> {
    return this.#positions.walk(this, (key) => key);
  }

  /** Its values. */
  values(): LazyIterator<V> {
    return this.#positions.walk(this, (_, position) => this.#valueAt(position));
  }

  /** Its entries as an array of pairs. */
  toJSON(): [string, V][] {
    return toArray(this, readable(this), true);
  }

  #valueAt(position: number): V {
    return this.#values ? this.#values.get(position) : (native.tableValueAt(readable(this), position) as V);
  }
}

/** Any other plain object is a mistake for entries, and must not pass for options. */
function areOptions(value: unknown): value is StringMapOptions {
  if (typeof value !== "object" || value === null || Symbol.iterator in value) return false;
  return Object.keys(value).every((name) => name === "values" || name === "lossy");
}

function emptyStorage(options: StringMapOptions | undefined): Adoption {
  const { values } = optionsArgument(options);
  if (values !== undefined) choiceArgument(values, "options.values", ["number", "string"]);
  const kind = values && (values === "number" ? kinds.numberMap : kinds.stringMap);
  return new Adoption(emptyTableFor(kind), kind);
}

function emptyTableFor(kind: Kind | undefined): TableHandle {
  if (kind === undefined) return emptyTable();
  return native.tableCreate(kind === kinds.numberMap ? valueTypes.number : valueTypes.string);
}
