import { native } from "../../binding";
import { bytesArgument } from "../../values/text/value";
import { offHeap, type ValueCodec } from "../value-codec";

export const byteValues: ValueCodec<Uint8Array> = {
  name: "bytes",
  id: 3,
  snapshotKind: 7,
  isBytes: true,
  accept: bytesArgument,
  createColumn: offHeap(native.tableSetBytes),
};
