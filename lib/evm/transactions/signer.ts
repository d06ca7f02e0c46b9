import type { AddressLike } from "../address";
import { type BytesOrHex, bytesOrHexArgument, type Hex, toHex } from "../bytes";
import { keccak256 } from "../keccak";
import type { Fees } from "./fees";

/** What a signer is asked to sign: an EIP-1559 transaction, in viem's form. */
export interface UnsignedTransaction {
  /** The only kind that is sent. */
  type: "eip1559";
  /** As the node reports it. */
  chainId: number;
  /** Its place among the account's transactions. */
  nonce: number;
  /** Undefined creates a contract. */
  to: Hex | undefined;
  /** In wei. */
  value: bigint;
  /** Calldata, or creation code. */
  data: Hex;
  /** The gas limit. */
  gas: bigint;
  /** The most to pay for each unit of gas, in wei. */
  maxFeePerGas: bigint;
  /** The most of that to give as a tip. */
  maxPriorityFeePerGas: bigint;
}

/** Whatever holds the key, such as a viem local account. */
export interface Signer {
  /** The account that it signs for. */
  readonly address: AddressLike;
  /** The signed transaction, serialised for `eth_sendRawTransaction`. */
  signTransaction(transaction: UnsignedTransaction): Promise<BytesOrHex> | BytesOrHex;
}

/** What may differ between the versions of a send. */
export interface Terms extends Fees {
  gas: bigint;
  isCancellation: boolean;
}

/** One signed transaction of a send. */
export interface Version extends Terms {
  raw: Hex;
  hash: Hex;
}

export function versionOf(signed: unknown, terms: Terms): Version {
  const bytes = bytesOrHexArgument(signed, "the result of signTransaction");
  return { ...terms, raw: toHex(bytes), hash: keccak256(bytes).toHex() };
}
