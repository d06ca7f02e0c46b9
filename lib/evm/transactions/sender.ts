// The signer, and what all the sends of one manager share.
import type { AddressLike } from "../address";
import type { BytesOrHex, Hex } from "../bytes";
import type { Account } from "./account";
import type { Ledger } from "./ledger";
import type { Market } from "./market";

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

export interface Sender {
  readonly account: Account;
  readonly market: Market;
  readonly signer: Signer;
  readonly ledger: Ledger;
}
