import { native } from "../../binding";
import { offHeap, type ValueCodec } from "../value-codec";

/** For every collection but a map. */
export const noValues: ValueCodec<undefined> = {
  name: "none",
  id: 0,
  accept: () => undefined,
  createColumn: offHeap(native.tableAdd),
};
