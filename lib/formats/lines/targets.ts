// The collections that lines can be read into.
import { type LineReaderHandle, native } from "../../binding";
import { plainText } from "../../codecs/options";
import { numberValues } from "../../codecs/values/number";
import { kinds } from "../../store/kinds";
import { Store } from "../../store/store";

export interface Target {
  /** The addon's `LineSink::Kind`. */
  readonly sink: number;
  finish(reader: LineReaderHandle): Store;
}

export const targets = {
  vec: { sink: 0, finish: (reader) => new Store(native.lineReaderVec(reader), kinds.vec, plainText) },
  set: { sink: 1, finish: (reader) => new Store(native.lineReaderTable(reader), kinds.set, plainText) },
  interner: {
    sink: 1,
    finish: (reader) => new Store(native.lineReaderTable(reader), kinds.interner, plainText),
  },
  counts: {
    sink: 2,
    finish: (reader) =>
      new Store(native.lineReaderTable(reader), kinds.map, { ...plainText, values: numberValues }),
  },
} satisfies Record<string, Target>;
