import { noStorage } from "../storage";
import { unchanged, type ValueCodec } from "../value-codec";

/** For every collection but a map. */
export const noValues: ValueCodec<undefined> = {
  name: "none",
  id: 0,
  storage: noStorage,
  encode: () => undefined,
  decode: unchanged,
};
