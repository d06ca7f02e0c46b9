import { native } from "../../binding";
import { numberArgument } from "../../checks/arguments";
import { offHeap, type ValueCodec } from "../value-codec";

export const numberValues: ValueCodec<number> = {
  name: "number",
  id: 1,
  snapshotKind: 4,
  accept: numberArgument,
  createColumn: offHeap(native.tableSetNumber),
};
