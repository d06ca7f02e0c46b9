import type { NativeText } from "../../binding";
import { textArgument } from "../../values/text/value";
import { textStorage } from "../storage";
import { unchanged, type ValueCodec } from "../value-codec";

export const stringValues: ValueCodec<NativeText> = {
  name: "string",
  id: 2,
  snapshotKind: 5,
  storage: textStorage,
  isText: true,
  encode: textArgument,
  decode: unchanged,
};
