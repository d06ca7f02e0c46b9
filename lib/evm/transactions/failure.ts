import { inspect } from "node:util";
import type { StrcellError } from "../../checks/errors";
import type { Hex } from "../bytes";
import type { DecodedError, ErrorRegistry } from "../contracts/error-registry";
import { type EvmErrorCode, evmError } from "../errors";
import { faultOf, messageOf, revertDataOf } from "../rpc/faults";

/** Why a transaction was not sent. The provider's own error is its `cause`. */
export interface TransactionError extends StrcellError<EvmErrorCode> {
  /** With `ERR_REVERTED`: the revert data, if the node gave any. */
  data?: Hex;
  /** The same decoded, if the registry knows it. */
  revert?: DecodedError;
}

export function failureOf(cause: unknown, errors: ErrorRegistry): TransactionError {
  const fault = faultOf(cause);
  if (fault !== "revert") {
    return evmError(
      fault === "funds" ? "ERR_INSUFFICIENT_FUNDS" : "ERR_RPC",
      `the transaction was not sent: ${messageOf(cause)}`,
      { cause },
    );
  }
  const data = revertDataOf(cause);
  const revert = data === undefined ? undefined : errors.decode(data);
  const args = revert?.args.map((each) => inspect(each, { maxStringLength: 200, maxArrayLength: 10 }));
  const reason = revert === undefined ? messageOf(cause) : `${revert.name}(${args?.join(", ")})`;
  return Object.assign(evmError("ERR_REVERTED", `the transaction would revert: ${reason}`, { cause }), {
    data,
    revert,
  });
}
