import { wrongType } from "../../checks/errors";
import type { Hex } from "../bytes";

/** A transaction's receipt, as the node gives it. */
export interface Receipt {
  /** The transaction that was mined. */
  readonly transactionHash: Hex;
  /** The number of its block. */
  readonly blockNumber: Hex;
  /** `0x1` for success, and `0x0` for a revert. */
  readonly status: Hex;
  /** The gas that it used. */
  readonly gasUsed: Hex;
  /** The contract that it created, if it had no recipient. */
  readonly contractAddress: Hex | null;
  /** What it emitted. */
  readonly logs: readonly { readonly address: Hex; readonly topics: readonly Hex[]; readonly data: Hex }[];
  /** Whatever else the node gives. */
  readonly [field: string]: unknown;
}

/** Reads a receipt's status as a node, viem, ethers or web3.js spells it. */
export function succeeded(status: unknown): boolean {
  if ((["0x1", "success", 1, 1n, true] as unknown[]).includes(status)) return true;
  if ((["0x0", "reverted", 0, 0n, false] as unknown[]).includes(status)) return false;
  throw wrongType("receipt.status", '"0x1", "0x0" or the like', status);
}
