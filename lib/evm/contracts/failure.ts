import { inspect } from "node:util";
import type { StrcellError } from "../../checks/errors";
import type { Hex } from "../bytes";
import { type EvmErrorCode, evmError } from "../errors";
import { faultOf, messageOf, revertDataOf } from "../rpc/faults";
import { type DecodedError, ErrorRegistry } from "./error-registry";

/** Why a transaction was not sent or was refused, or a call failed. The provider's own error is its `cause`. */
export interface TransactionError extends StrcellError<EvmErrorCode> {
  /** With `ERR_REVERTED`: the revert data, if the node gave any. */
  data?: Hex;
  /** The same decoded, if the registry knows it. */
  revert?: DecodedError;
}

/** The first of `registries` that knows a revert decodes it, or else the shared one. */
export function failureOf(
  cause: unknown,
  registries: (ErrorRegistry | undefined)[],
  what: "the transaction was not sent" | "a broadcast failed" | "the call failed",
): TransactionError {
  const fault = faultOf(cause);
  if (fault !== "revert") {
    return evmError(
      fault === "funds" ? "ERR_INSUFFICIENT_FUNDS" : "ERR_RPC",
      `${what}: ${messageOf(cause)}`,
      { cause },
    );
  }
  const data = revertDataOf(cause);
  const revert =
    data === undefined
      ? undefined
      : [...registries, ErrorRegistry.shared].map((errors) => errors?.decode(data)).find(Boolean);
  const args = revert?.args.map((each) => inspect(each, { maxStringLength: 200, maxArrayLength: 10 }));
  const reason = revert === undefined ? messageOf(cause) : `${revert.name}(${args?.join(", ")})`;
  return Object.assign(evmError("ERR_REVERTED", `${what}, as it would revert: ${reason}`, { cause }), {
    data,
    revert,
  });
}
