// Speeding up and cancelling: another version at the same nonce.
import { type Claim, mayBeTaken, sign, type Terms, type Version } from "./claim";
import { blankOrder } from "./draft";
import { type Fees, limited, outbidding, replaces, stamped, tagOf } from "./fees";
import { FinalChain } from "./final-chain";
import { isRecordStale, journal } from "./record";

/** A "bump" is a speed-up that the caller did not ask for, and there is a bound on how many a send gets. */
export type Replacement = "speed-up" | "bump" | "cancellation";

/**
 * Offers a replacement, with higher fees for as long as those are too low. True if a node has it, or may. After false
 * none has, and the claim goes on with the version before.
 */
export function replace(claim: Claim, kind: Replacement, since = performance.now()): Promise<boolean> {
  return claim.replacing.take(async () => {
    if (!claim.isOver && kind === "cancellation" && claim.current.isCancellation) return true;
    let version: Version | undefined;
    try {
      version = claim.isOver ? undefined : await offer(claim, kind, since);
    } finally {
      // The last record may name a version that was given up, which `resume` would send, also after a timeout.
      if (version === undefined && isRecordStale(claim)) await journal(claim);
    }
    if (version === undefined) return false;
    claim.current = version;
    claim.refusals = 0;
    if (kind === "cancellation") claim.bumps = 0;
    return true;
  });
}

/** Gives the version that a node may have. */
async function offer(claim: Claim, kind: Replacement, since: number): Promise<Version | undefined> {
  const signed: Version[] = [];
  const { maxRetries } = claim.sender.account.settings;
  while (kind === "bump" ? claim.bumps < maxRetries : signed.length <= maxRetries) {
    const last = signed.at(-1) ?? claim.current;
    const terms = await outbid(claim, last, kind === "cancellation", since);
    if (!replaces(terms, last) || !(await isOursOrFree(claim)) || claim.isOver) break;
    if (kind === "bump") claim.bumps++;
    const version = await claim.unlessOver(sign(claim, terms));
    if (version === undefined || claim.isOver) break;
    await journal(claim, version);
    // The signer and the journal have no time limit, so a wallet may have taken the nonce since the last look.
    const isStillOurs = !claim.isOver && (await isOursOrFree(claim));
    signed.push(version);
    claim.add(version);
    if (!isStillOurs || claim.isOver) break;
    const fault = await claim.broadcast(version);
    if (mayBeTaken(fault) || (await isTakenAfterAll(claim, version, fault === "nonce too low")))
      return version;
    if (fault !== "underpriced" && fault !== "occupied") break;
  }
  return undefined;
}

async function outbid(claim: Claim, last: Version, cancels: boolean, since: number): Promise<Terms> {
  const { account, market } = claim.sender;
  const { feeBumpPercent, maxFeePerGas: cap } = account.settings;
  const going = await market.fees(since).catch((): Fees => last);
  if (cancels && !last.isCancellation) {
    const { gas } = await blankOrder(account);
    return { ...limited(outbidding(last, 100, going), { cap }), gas, isCancellation: true };
  }
  const limits = last.isCancellation ? { cap } : claim.order.limits;
  const { fees } = stamped(outbidding(last, feeBumpPercent, going), limits, tagOf(claim.first));
  return { ...fees, gas: last.gas, isCancellation: last.isCancellation };
}

/** Higher fees would destroy what someone else has pending at this nonce, so it must hold ours, or nothing. */
function isOursOrFree(claim: Claim): Promise<boolean> {
  const { account } = claim.sender;
  const ask = async (): Promise<boolean> =>
    (await claim.isHeld()) ||
    (claim.fault !== "occupied" && (await account.nonceAt("pending")) <= claim.nonce);
  return account.retrying(ask).catch(() => false);
}

/** A transport that retries may report a refusal of what the node took the first time. A failed query is no "no". */
function isTakenAfterAll(claim: Claim, version: Version, isNonceUsed: boolean): Promise<boolean> {
  const { account } = claim.sender;
  const ask = async (): Promise<boolean> => {
    if (await claim.isHeld([version])) return true;
    if (!isNonceUsed) return false;
    const user = await new FinalChain(account, 1).userOf(claim.nonce);
    return user === undefined || user.hash === version.hash;
  };
  return account.askingTwice(ask).catch(() => {
    claim.markUnsure();
    return true;
  });
}
