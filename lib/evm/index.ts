export type { SolInput, SolValue } from "./abi/infer";
export { type ParsedType, parseType } from "./abi/parse-type";
export { type DecodeOptions, type SolType, solType } from "./abi/sol-type";
export { Address, type AddressLike } from "./address";
export type { BytesOrHex, Hex } from "./bytes";
export type { EvmErrorCode } from "./errors";
export { keccak256 } from "./keccak";
