import { native, type VecHandle } from "../binding";
import { assign, Cell } from "../cell/cell";
import { iterate, type LazyIterator } from "../cell/iterator";
import { countArgument, iterableArgument } from "../checks/arguments";
import { type CStr, viewAsCStr } from "../ffi/c-str";
import { snapshotForC } from "../ffi/cstr-array";
import { type TextLike, textArgument } from "../text/value";
import { Adoption, Collection, filled, readable, writable } from "./collection";
import type { FilePath } from "./io/read-file";
import { linesOfSource, type ReadLinesOptions } from "./lines/read";

/** An array of strings, 24 bytes each, outside the JS heap. */
export class StringVec extends Collection {
  constructor(source?: Adoption<VecHandle>) {
    super(source instanceof Adoption ? source.handle : native.vecCreate());
  }

  static from(values: Iterable<TextLike>): StringVec {
    return filled(new StringVec(), (vec) => {
      for (const value of iterableArgument(values, "values")) vec.push(value);
    });
  }

  static async readLines(
    source: FilePath | AsyncIterable<Uint8Array | string>,
    options?: ReadLinesOptions,
  ): Promise<StringVec> {
    return new StringVec(new Adoption(await linesOfSource(source, options)));
  }

  get length(): number {
    return native.vecLength(readable(this));
  }

  push(text: TextLike): this {
    native.vecPush(writable(this), textArgument(text, "text"));
    return this;
  }

  at(index: number): string {
    return native.vecAt(readable(this), countArgument(index, "index", this.length - 1)) as string;
  }

  set(index: number, text: TextLike): this {
    native.vecSet(writable(this), countArgument(index, "index", this.length - 1), textArgument(text, "text"));
    return this;
  }

  cstr(index: number): CStr {
    countArgument(index, "index", this.length - 1);
    return viewAsCStr(assign(new Cell(), native.cellFromEntry, readable<VecHandle>(this), index));
  }

  sort(): this {
    native.vecSort(writable(this));
    return this;
  }

  dedupe(): this {
    native.vecDedupe(writable(this));
    return this;
  }

  [Symbol.iterator](): LazyIterator<string> {
    let next = 0;
    return iterate(() => native.vecAt(readable(this), next++) as string | undefined);
  }

  /** @internal */
  [snapshotForC](): VecHandle {
    return native.clone(readable<VecHandle>(this));
  }
}
