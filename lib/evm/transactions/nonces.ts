// Gives out nonces, one at a time.
//
// A nonce is reserved only while its transaction is signed and first broadcast, and the next waits its turn. So
// a send that fails leaves no gap: the next one takes its nonce.
import { hasCode, outOfRange } from "../../checks/errors";
import { failureOf } from "../contracts/failure";
import { type EvmErrorCode, evmError } from "../errors";
import type { Account } from "./account";
import { Claim, type Signer } from "./claim";
import { blankOrder, type Draft, draftOf, fixesAFee, type Order } from "./request";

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

  /** Makes the order pending at the first free nonce. If this rejects, nothing that it signed can be mined. */
  place(order: Order): Promise<Claim> {
    const { account } = this;
    const fail = (cause: unknown): never => {
      throw failureOf(cause, order.registries);
    };
    const isBehindOthers = this.#waiting > 0;
    const early = draftOf(order, account);
    // It may fail before its turn comes.
    early.catch(() => {});
    return this.#inTurn(async () => {
      const draft = await early.catch((error): Promise<Draft> => {
        // It may depend on a send that had not been broadcast yet.
        if (isBehindOthers && hasCode<EvmErrorCode>(error, "ERR_REVERTED")) return draftOf(order, account);
        throw error;
      });
      for (let moves = 0; ; moves++) {
        const nonce = order.nonce ?? (await this.#firstFree().catch(fail));
        if (this.#pending.has(nonce))
          throw outOfRange(
            "nonce",
            "free, but a send is pending at it; use its speedUp() or cancel()",
            nonce,
          );
        const claim = await Claim.signed(account, this.signer, order, nonce, draft);
        // Only with fixed fees can another send have signed the very same bytes.
        const isTwin =
          fixesAFee(order) &&
          order.nonce === undefined &&
          (await account.retrying(() => account.isKnown(claim.hash)).catch(fail));
        const result = isTwin ? "taken" : await this.#launch(claim);
        if (result === "pending") {
          this.#pending.set(nonce, claim);
          return claim;
        }
        if (result === "refused" || moves === account.settings.maxRetries)
          fail(claim.error ?? evmError("ERR_RPC", "the node's nonce lags behind"));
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
    return this.#chosenNonces().some((nonce) => nonce > firstUnused && !this.#pending.has(nonce - 1));
  }

  fillGaps(): Promise<void> {
    return this.#inTurn(() => this.#fillBelow(this.#chosenNonces().reduce((a, b) => Math.max(a, b), 0)));
  }

  /** A gap below a nonce that the caller gave is the caller's. */
  #chosenNonces(): number[] {
    return [...this.#pending.values()]
      .filter(({ order }) => order.nonce === undefined)
      .map(({ nonce }) => nonce);
  }

  async #firstFree(): Promise<number> {
    let nonce = Math.max(await this.account.retrying(() => this.account.nonceAt("pending")), this.#floor);
    while (this.#pending.has(nonce)) nonce++;
    return nonce;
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
    let isContested = false;
    for (let attempt = 0; ; attempt++) {
      const fault = await claim.broadcast();
      // Whoever is pending at this nonce keeps it. Only a block can say which of the two is mined.
      if (fault === undefined || (fault === "occupied" && claim.order.nonce === undefined)) return "pending";
      // A provider that retries by itself may hear this about the very bytes that it sent.
      isContested ||= fault === "nonce too low";
      const user =
        fault === "nonce too low" ? await account.userOf(claim.nonce).catch(() => undefined) : undefined;
      if (user !== undefined) {
        if (claim.versions.has(user.hash) || claim.isSpedUpAs(user)) return "pending";
        return claim.mayMoveOn(user) ? "taken" : claim.mayBeAccepted ? "pending" : "refused";
      }
      if (claim.isRefused || fault === "occupied" || attempt === account.settings.maxRetries) break;
      if (fault === "underpriced" && !(await claim.bump().catch(() => false))) break;
      if (fault === "nonce too high" && claim.order.nonce === undefined)
        await this.#fillBelow(claim.nonce).catch(() => {});
      if (fault !== "underpriced") await account.backOff(attempt);
    }
    if (claim.mayBeAccepted || isContested) return "pending";
    // Such a provider may also report a refusal of bytes that the node took the first time. A failed query is no "no".
    const mayHaveIt = async (): Promise<boolean> =>
      (await claim.isHeld()) ||
      (claim.order.nonce === undefined && (await account.nonceAt("pending")) > claim.nonce);
    claim.mayBeAccepted = await account.retrying(mayHaveIt).catch(() => true);
    return claim.mayBeAccepted ? "pending" : "refused";
  }

  /** Gives the node what it lacks below `end`: a pending claim again, or else a filler. */
  async #fillBelow(end: number): Promise<void> {
    const { account } = this;
    for (let nonce = 0, fillers = 0; fillers < maxFillers; nonce++) {
      // Asked each time, since what is queued behind a gap may be someone else's.
      nonce = Math.max(nonce, await account.nonceAt("pending"));
      if (nonce >= end) return;
      let claim = this.#pending.get(nonce);
      if (claim === undefined) {
        fillers++;
        const order = await blankOrder(account);
        claim = await Claim.signed(account, this.signer, order, nonce, await draftOf(order, account));
      }
      await claim.broadcast();
    }
  }
}
