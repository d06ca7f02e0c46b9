/// <reference types="node" preserve="true" />
export type { SolInput, SolValue } from "./abi/infer";
export { type ParsedType, parseType } from "./abi/parse-type";
export { type DecodeOptions, type SolType, solType } from "./abi/sol-type";
export { Address, type AddressLike } from "./address";
export type { BytesOrHex, Hex } from "./bytes";
export type { Artifact } from "./contracts/artifact";
export type { BoundContract, ReadOptions } from "./contracts/bound";
export { type Contract, contract } from "./contracts/contract";
export { type DecodedError, ErrorRegistry } from "./contracts/error-registry";
export type { Log } from "./contracts/events";
export type { TransactionError } from "./contracts/failure";
export type { Decoded } from "./contracts/member";
export type { EvmErrorCode } from "./errors";
export { keccak256 } from "./keccak";
export type { Provider } from "./rpc/provider";
export type { Receipt } from "./rpc/receipt";
export { findBalanceSlot, findStorageSlot, type SlotQuery } from "./storage-slots";
export type { Outcome } from "./transactions/outcome";
export type { TransactionRecord } from "./transactions/record";
export type { TransactionRequest } from "./transactions/request";
export type { TransactionManagerOptions } from "./transactions/settings";
export type { Signer, UnsignedTransaction } from "./transactions/signer";
export {
  type PendingTransaction,
  TransactionManager,
} from "./transactions/transaction-manager";
