import { native } from "../binding";
import { refuseExtra } from "../checks/extra-arguments";
import { assign } from "../values/cell/cell";
import { B256 } from "../values/fixed/fixed-bytes";
import { internal } from "../values/text/value";
import { type BytesOrHex, bytesOrHexArgument } from "./bytes";

/**
 * The Keccak-256 hash, which is not SHA-3.
 * @example
 * keccak256(Buffer.from("Transfer(address,address,uint256)"));
 */
export function keccak256(bytes: BytesOrHex): B256 {
  if (arguments.length > 1) refuseExtra("keccak256", 1, arguments);
  return assign(new B256(internal as never), native.cellFromKeccak, bytesOrHexArgument(bytes, "bytes"));
}
