import { codedError, type ErrorCode, type StrcellError } from "../checks/errors";

/** The `code` of an error that `strcell/evm` throws. docs/evm.md says when each is used. */
export type EvmErrorCode =
  | ErrorCode
  | "ERR_ABI_DECODE"
  | "ERR_BAD_CHECKSUM"
  | "ERR_DUPLICATE_LABEL"
  | "ERR_INSUFFICIENT_FUNDS"
  | "ERR_INVALID_TYPE"
  | "ERR_REVERTED"
  | "ERR_RPC";

export const evmError: (
  code: EvmErrorCode,
  message: string,
  details?: { offset?: number; cause?: unknown; option?: string },
) => StrcellError<EvmErrorCode> = codedError;
