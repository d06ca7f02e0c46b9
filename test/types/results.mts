import { B256, CompactString, cstr, fixedRecord, fixedString, StringSet, StringVec } from "strcell";
import { solType } from "strcell/evm";

const set = StringSet.from(["a"]);
export const forWebApis: ArrayBufferView<ArrayBuffer>[] = [
  set.serialize(),
  set.hasEach([]),
  StringVec.from([]).argsort(),
  CompactString.from("a").asBytes(),
  B256.ZERO.asBytes(),
  fixedString(1).from("a").toPascal(),
  fixedRecord({}).encode({}),
  cstr("a", { size: 2 }),
  solType("bool").encode(true),
  ...new StringSet<Uint8Array<ArrayBuffer>>([], { keys: "bytes" }),
];
// @ts-expect-error: it is still an array of bytes
export const wrong: string = set.serialize();
