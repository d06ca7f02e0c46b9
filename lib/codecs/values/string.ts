import { type NativeText, native } from "../../binding";
import { textArgument } from "../../values/text/value";
import { offHeap, type ValueCodec } from "../value-codec";

export const stringValues: ValueCodec<NativeText> = {
  name: "string",
  id: 2,
  snapshotKind: 5,
  isText: true,
  accept: textArgument,
  createColumn: offHeap(native.tableSetString),
};
