// Gives out nonces, one at a time.
//
// A nonce is reserved only while its transaction is signed and first broadcast, and the next waits its turn. So
// a send that fails leaves no gap: the next one takes its nonce.
import type { Hex } from "../bytes";
import type { Account } from "./account";
import { blankDraft, Claim, type Draft, type Signer } from "./claim";
import { failureOf } from "./failure";

/** Bounds what one pass may spend on filling gaps. */
const maxFillers = 16;

export class Nonces {
  /** The claims that are pending: broadcast, and neither mined nor given up. */
  readonly #pending = new Map<number, Claim>();
  /** Nonces below this are known to be used, whatever a lagging node says. It is forgotten when idle. */
  #floor = 0;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(
    readonly account: Account,
    readonly signer: Signer,
  ) {}

  /** Makes the draft pending at the first free nonce. If this rejects, nothing that it signed can be mined. */
  place(prepared: Promise<Draft> | Draft): Promise<Claim> {
    const { account } = this;
    const fail = (cause: unknown): never => {
      throw failureOf(cause, account.settings.errors);
    };
    return this.#inTurn(async () => {
      const draft = await prepared;
      for (let moves = 0; ; moves++) {
        let nonce = Math.max(
          await account.retrying(() => account.nonceAt("pending")).catch(fail),
          this.#floor,
        );
        while (this.#pending.has(nonce)) nonce++;
        const claim = await Claim.signed(account, this.signer, nonce, draft);
        const result = await this.#launch(claim);
        if (result === "pending") {
          this.#pending.set(nonce, claim);
          return claim;
        }
        if (result === "refused" || moves === account.settings.maxRetries) fail(claim.error);
        this.#floor = nonce + 1;
      }
    });
  }

  /** Ends a claim. Unless its nonce `isUsed`, a later send or a filler takes that if the node has lost it. */
  release({ nonce }: Claim, isUsed: boolean): void {
    this.#pending.delete(nonce);
    if (isUsed) this.#floor = Math.max(this.#floor, nonce + 1);
  }

  /** Whether a pending claim waits for a nonce, from `firstUnused` on, that is not pending here. */
  mayHaveGap(firstUnused: number): boolean {
    return [...this.#pending.keys()].some((nonce) => nonce > firstUnused && !this.#pending.has(nonce - 1));
  }

  fillGaps(): Promise<void> {
    return this.#inTurn(() => this.#fillBelow([...this.#pending.keys()].reduce((a, b) => Math.max(a, b), 0)));
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#waiting++ === 0 && this.#pending.size === 0) this.#floor = 0;
    const turn = this.#lastTurn.then(work).finally(() => this.#waiting--);
    this.#lastTurn = turn.catch(() => {});
    return turn;
  }

  /** "taken" means that a block shows another transaction at the nonce, which is the only leave to sign anew. */
  async #launch(claim: Claim): Promise<"pending" | "taken" | "refused"> {
    const { account } = this;
    for (let attempt = 0; ; attempt++) {
      const fault = await claim.broadcast();
      if (fault === undefined) return "pending";
      const user =
        fault === "nonce too low" ? await account.userOf(claim.nonce).catch(() => undefined) : undefined;
      if (user !== undefined) return claim.versions.has(user as Hex) ? "pending" : "taken";
      if (claim.isRefused || attempt === account.settings.maxRetries) break;
      if (fault === "underpriced" && !(await claim.bump().catch(() => false))) break;
      if (fault === "nonce too high") await this.#fillBelow(claim.nonce).catch(() => {});
      if (fault !== "underpriced") await account.backOff(attempt);
    }
    // A provider that retries by itself may report a refusal of bytes that the node took the first time.
    for (const hash of claim.versions.keys())
      claim.mayBeMined ||= await account.isKnown(hash).catch(() => false);
    return claim.mayBeMined ? "pending" : "refused";
  }

  /** Gives the node what it lacks below `end`: a pending claim again, or else a filler. */
  async #fillBelow(end: number): Promise<void> {
    const { account } = this;
    let fillers = 0;
    for (let nonce = await account.nonceAt("pending"); nonce < end && fillers < maxFillers; nonce++) {
      let claim = this.#pending.get(nonce);
      if (claim === undefined) {
        fillers++;
        claim = await Claim.signed(
          account,
          this.signer,
          nonce,
          await blankDraft(account, await account.marketFees()),
        );
      }
      await claim.broadcast();
    }
  }
}
