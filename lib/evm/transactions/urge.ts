// Keeps claims that are not mined yet in the node's pool, and above the base fee. Its cost follows what the node has
// lost, and not how many claims wait.
import { type Claim, isRefusal } from "./claim";
import { type Replacement, replace } from "./replace";
import type { Sender } from "./sender";

/** `claims` are in the order of their nonces. */
export async function urge({ account, market }: Sender, claims: Claim[]): Promise<void> {
  const since = performance.now();
  // It is not awaited, since a signer may hang. What fails is tried again the next time.
  const start = (claim: Claim, kind: Replacement): void => {
    if (claim.replacing.isIdle) replace(claim, kind, since).catch(() => {});
  };
  let firstLacked = 0;
  for (const claim of claims) {
    const isFirst = claim.nonce === claims[0].nonce;
    // Some nodes tell neither what their pool holds nor that they knew a transaction, so the wait doubles.
    const dueAt = claim.broadcastAt + account.settings.rebroadcastIntervalMs * (2 ** claim.resends - 1);
    if (claim.isOver || (!isFirst && (claim.nonce < firstLacked || since < dueAt))) continue;
    if (!isFirst) claim.resends++;
    const fault = await claim.rebroadcast();
    if (fault === "underpriced") start(claim, "bump");
    if (isRefusal(fault) && claim.refusals > 1 && !claim.current.isCancellation && !(await claim.isHeld())) {
      // Another node may hold it, so only a transaction at the same nonce can end it and free those behind.
      claim.refusal = claim.error;
      start(claim, "cancellation");
    }
    if (claim === claims.at(-1) || (!isFirst && fault !== undefined)) break;
    firstLacked = await account.nonceAt("pending");
  }
  // A node keeps what is under the base fee, and says only that it knows it.
  const { baseFee } = await market.block.since(since);
  for (const claim of claims)
    if (baseFee > claim.current.maxFeePerGas && (claim.fault === undefined || claim.fault === "known"))
      start(claim, "bump");
}
