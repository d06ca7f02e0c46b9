// Says what a mined transaction is to a payment.
import type { Hex } from "../bytes";
import type { Call } from "./account";
import type { Claim } from "./claim";
import { isStamped, tagOf } from "./fees";
import type { MinedTransaction } from "./final-chain";
import { type Found, type Verdict, verdictOf } from "./verdict";

const nobody = `0x${"0".repeat(40)}`;

/** `user` has the claim's nonce in a final block. Of one of the claim's own versions, the hash is enough. */
export function verdictOn(claim: Claim, user: MinedTransaction | Hex): Verdict {
  return verdictOf({
    found: typeof user === "string" ? own(claim, user) : identify(claim, user),
    reception: claim.reception,
    isFreeToMove: claim.order.nonce === undefined && !claim.current.isCancellation,
    mayHaveMoved: claim.mayHaveMoved,
  });
}

function own(claim: Claim, hash: Hex): Found {
  if (claim.versions.get(hash)?.isCancellation) return "cancellation";
  const isShared = claim.isInDoubt || claim.rivals.some(({ endedBy }) => endedBy === hash);
  return isShared ? "same call" : "itself";
}

function identify(claim: Claim, user: MinedTransaction): Found {
  const { order, first, rivals, entry } = claim;
  if (claim.versions.has(user.hash)) return own(claim, user.hash);
  if (rivals.some(({ endedBy }) => endedBy === user.hash)) return "another send";
  const { to, value, data } = order.call;
  const isSameCall = user.to === to && user.value === value && user.data === data;
  // Whoever names a nonce may be sending again a payment whose outcome they never had.
  const ofAnotherSend = isSameCall && order.nonce !== undefined ? "same call" : "another send";
  if (rivals.some(({ hashes }) => hashes.has(user.hash))) return ofAnotherSend;
  if (isStamped(user)) {
    if (tagOf(user) !== tagOf(first) || user.maxFeePerGas <= first.maxFeePerGas) return ofAnotherSend;
    // A replacement by another process, which had its record. Only a random tag rules out that of an equal payment.
    if (!isSameCall) return "cancellation";
    return claim.randomness === "fee cap" ? "itself" : "same call";
  }
  if (!isSameCall)
    return isCancellation(user, claim.sender.account.address, to) && !claim.hadRivals
      ? "cancellation"
      : "unrelated";
  const paysMore =
    user.maxFeePerGas > first.maxFeePerGas || user.maxPriorityFeePerGas > first.maxPriorityFeePerGas;
  const mayBeARivals = rivals.some(({ call, endedBy }) => call === entry.call && endedBy === undefined);
  return paysMore && !mayBeARivals && !claim.isInDoubt ? "speed-up" : "same call";
}

/** Wallets cancel by a transfer to oneself. By hand, it is also done by sending nothing to nobody or to the payee. */
function isCancellation({ to, value, data }: Call, self: Hex, payee: Hex | undefined): boolean {
  return to === self || (value === 0n && data === "0x" && (to === nobody || to === payee));
}
