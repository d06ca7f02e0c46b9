import { bytesArgument } from "../../values/text/value";
import { byteStorage } from "../storage";
import { unchanged, type ValueCodec } from "../value-codec";

export const byteValues: ValueCodec<Uint8Array> = {
  name: "bytes",
  id: 3,
  snapshotKind: 7,
  storage: byteStorage,
  isBytes: true,
  encode: bytesArgument,
  decode: unchanged,
};
