// How a send ends, once a final block has used its nonce.
import type { Hex } from "../bytes";
import { failureOf, type TransactionError } from "../contracts/failure";
import { type Receipt, succeeded } from "../rpc/receipt";
import type { Claim } from "./claim";
import { verdictOn } from "./evidence";
import type { FinalChain, MinedTransaction } from "./final-chain";

/** How a send ended. */
export type Outcome =
  | {
      /** It was mined, or a wallet's speed-up of it was, and ran or reverted. */
      status: "confirmed" | "reverted";
      receipt: Receipt;
    }
  | {
      /** Another transaction used its nonce, so it never ran and never will. */
      status: "cancelled";
      /** That of the cancellation, unless the other transaction came from elsewhere. */
      receipt: Receipt | undefined;
      /** Why the node would not take it, if that was the reason. */
      error?: TransactionError;
    }
  | {
      /** It is no longer followed, and **may still be mined**, or may have been. Look before you pay again. */
      status: "timeout";
      receipt: undefined;
      /** The transaction that used its nonce, if that may or may not be this payment, or if a resumed payment may have moved on to another nonce. */
      replacedBy?: Hex;
    };

/** What is mined at a claim's nonce. */
export interface Finding {
  user: MinedTransaction | Hex;
  hash: Hex;
  receipt: Receipt | undefined;
}

/** Undefined while the node does not show it. */
export async function findingFor(claim: Claim, chain: FinalChain): Promise<Finding | undefined> {
  for (const hash of new Set([claim.current.hash, ...claim.versions.keys()])) {
    const receipt = await chain.receiptOf(hash);
    if (receipt !== undefined) return { user: hash, hash, receipt };
  }
  const user = await chain.userOf(claim.nonce);
  if (user === undefined || claim.versions.has(user.hash)) return undefined;
  const receipt = verdictOn(claim, user) === "ran" ? await chain.receiptOf(user.hash) : undefined;
  return { user, hash: user.hash, receipt };
}

/**
 * Judges, and enters the result in the ledger, in one step, so that one receipt settles one send. Undefined means that
 * a receipt or a node's answer is still to come.
 */
export function settle(claim: Claim, { user, hash, receipt }: Finding): Outcome | "move" | undefined {
  const verdict = verdictOn(claim, user);
  if (verdict === "unknown") return { status: "timeout", receipt: undefined, replacedBy: hash };
  if (verdict === "move") return claim.broadcastsUnderWay > 0 ? undefined : verdict;
  if (verdict === "ran" && receipt === undefined) return undefined;
  const outcome: Outcome =
    verdict === "ran" && receipt
      ? { status: succeeded(receipt.status) ? "confirmed" : "reverted", receipt }
      : cancelled(claim, claim.versions.has(hash) ? receipt : undefined);
  // What merely took the nonce may be the speed-up of another send that is followed there.
  if (verdict === "ran" || claim.rivals.every(({ endedBy }) => endedBy !== undefined))
    claim.entry.endedBy = hash;
  return outcome;
}

export function cancelled({ refusal, order }: Claim, receipt?: Receipt): Outcome {
  const error = refusal === undefined ? undefined : failureOf(refusal, order.registries);
  return { status: "cancelled", receipt, ...(error && { error }) };
}
