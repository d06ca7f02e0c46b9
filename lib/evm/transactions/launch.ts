// A claim's first broadcast, and whether a refusal of it can be believed.
import { type Claim, isRefusal } from "./claim";
import { verdictOn } from "./evidence";
import { FinalChain } from "./final-chain";
import { replace } from "./replace";

/** After "move" and "refused", nothing that the claim has signed can be mined. */
export type Launch = "pending" | "move" | "refused";

/** `fillGap` gives the node what it lacks before the claim. */
export async function launch(claim: Claim, fillGap: () => Promise<void>): Promise<Launch> {
  const { account } = claim.sender;
  const isNonceGiven = claim.order.nonce !== undefined;
  let isContested = false;
  for (let attempt = 0; ; attempt++) {
    if (
      (await claim.broadcast()) === "underpriced" &&
      (await replace(claim, "bump").catch(keepAsError(claim)))
    )
      return "pending";
    const { fault } = claim;
    // Whoever is pending at this nonce keeps it. Only a block can say which of the two is mined.
    if (fault === undefined || fault === "known" || fault === "occupied" || fault === "limited")
      return "pending";
    if (fault === "nonce too low") {
      // A transport that retries may hear this about the very bytes that it sent.
      isContested = true;
      const user = await new FinalChain(account).userOf(claim.nonce).catch(() => undefined);
      const verdict = user && verdictOn(claim, user);
      if (verdict === "move") return verdict;
      if (verdict === "never ran" && isNonceGiven) return "refused";
      if (verdict !== undefined) return "pending";
    }
    if (isRefusal(fault) || fault === "underpriced" || attempt === account.settings.maxRetries) break;
    if (fault === "nonce too high" && !isNonceGiven) await fillGap().catch(() => {});
    await account.backOff(attempt);
  }
  if (claim.reception !== "refused" || isContested) return "pending";
  if (!(await mayHaveIt(claim))) return "refused";
  claim.markUnsure();
  return "pending";
}

/** The signer's or the journal's error is then the reason that `send` gives. */
function keepAsError(claim: Claim): (error: unknown) => false {
  return (error) => {
    claim.error = error;
    return false;
  };
}

/** Such a transport may also report a refusal of bytes that the node took. */
function mayHaveIt(claim: Claim): Promise<boolean> {
  const { account } = claim.sender;
  const ask = async (): Promise<boolean> =>
    (await claim.isHeld()) ||
    (claim.order.nonce === undefined && (await account.nonceAt("pending")) > claim.nonce);
  // A failed query is no "no".
  return account.askingTwice(ask).catch(() => true);
}
