import { numberArgument } from "../../checks/arguments";
import { numberStorage } from "../storage";
import { unchanged, type ValueCodec } from "../value-codec";

export const numberValues: ValueCodec<number> = {
  name: "number",
  id: 1,
  snapshotKind: 4,
  storage: numberStorage,
  encode: numberArgument,
  decode: unchanged,
};
