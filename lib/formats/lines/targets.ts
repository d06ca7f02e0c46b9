// The collections that lines can be read into.
import { type Bulk, type Handle, type LineReaderHandle, native } from "../../binding";
import { plainText } from "../../codecs/options";
import { numberValues } from "../../codecs/values/number";
import { kinds } from "../../store/kinds";
import { Store } from "../../store/store";

export interface Target {
  /** The addon's `LineSink::Kind`. */
  readonly sink: number;
  /** Those that it takes beside the options of every read. */
  readonly optionNames: readonly ("dedupe" | "sort")[];
  readonly finish: Bulk<LineReaderHandle, Handle>;
  storeOf(result: Handle): Store;
}

const table = { optionNames: [], finish: native.lineReaderTable };

export const targets = {
  vec: {
    sink: 0,
    optionNames: ["dedupe", "sort"],
    finish: native.lineReaderVec,
    storeOf: (vec) => new Store(vec, kinds.vec, plainText),
  },
  set: { ...table, sink: 1, storeOf: (set) => new Store(set, kinds.set, plainText) },
  interner: { ...table, sink: 1, storeOf: (set) => new Store(set, kinds.interner, plainText) },
  counts: {
    ...table,
    sink: 2,
    storeOf: (map) => new Store(map, kinds.map, { ...plainText, values: numberValues }),
  },
} satisfies Record<string, Target>;
