// Gives out nonces, one at a time.
//
// A nonce is reserved only while its transaction is estimated, signed and first broadcast, and the next waits its
// turn. So each is estimated after those that it may depend on, and a send that fails leaves no gap.
import { outOfRange } from "../../checks/errors";
import { failureOf } from "../contracts/failure";
import { evmError } from "../errors";
import { messageOf } from "../rpc/faults";
import { within } from "../rpc/provider";
import { Turns } from "../rpc/turns";
import { Claim, mayBeTaken } from "./claim";
import { asking, blankOrder, draftOf } from "./draft";
import { launch } from "./launch";
import { journal } from "./record";
import type { Order } from "./request";
import type { Sender } from "./sender";

export class Nonces {
  /** The claims that are broadcast, and neither mined nor given up. Only `resume` can put two at one nonce. */
  readonly #pending = new Map<number, Claim[]>();
  readonly #turns = new Turns();
  /** Nonces below this are known to be used, whatever a lagging node says. It is forgotten when idle. */
  #floor = 0;
  #lastChosen = 0;

  constructor(readonly sender: Sender) {}

  /** Makes the order pending at the first free nonce. If this rejects, nothing that it signed can be mined. */
  place(order: Order, isWanted = (): boolean => true): Promise<Claim> {
    const { sender } = this;
    const calledAt = performance.now();
    const proceed = (): void => {
      if (!isWanted()) throw evmError("ERR_RPC", "the send has ended");
    };
    return this.#inTurn(async () => {
      const draft = await draftOf(order, sender, calledAt);
      for (let moves = 0, from = 0; ; ) {
        const nonce = order.nonce ?? (await asking(order, this.#firstFree(from, moves > 0)));
        if (this.#pending.has(nonce))
          throw outOfRange(
            "nonce",
            "free, but a send is pending at it; use its speedUp() or cancel()",
            nonce,
          );
        from = nonce + 1;
        const claim = await Claim.signed(sender, order, nonce, draft);
        if (await asking(order, this.#isTwin(claim))) {
          // A node that says it knows everything would keep this going.
          if (claim.rivals.length > 0 || moves++ < sender.account.settings.maxRetries) continue;
          throw evmError("ERR_RPC", "the transaction was not sent: the node's nonce lags behind");
        }
        proceed();
        await journal(claim);
        proceed();
        claim.enter();
        const result = await launch(claim, () => this.#fillBelow(nonce));
        if (result === "pending") return this.#add(claim);
        sender.ledger.forget(nonce, order.id);
        if (result === "move") this.#floor = Math.max(this.#floor, from);
        if (result === "refused" || moves++ === sender.account.settings.maxRetries)
          throw failureOf(claim.error, order.registries);
      }
    });
  }

  /**
   * Makes a claim from a record pending, ahead of any later send. If its send is pending there, it gives that claim.
   * Else it gives the `original`, which has moved on or is about to. That is asked for in turn, after any placing.
   */
  adopt(claim: Claim, original: () => Claim | undefined): Promise<Claim> {
    const { account } = this.sender;
    return this.#inTurn(async () => {
      const chainId = await account.chainId().catch((cause) => {
        throw evmError("ERR_RPC", `the node did not name its chain: ${messageOf(cause)}`, { cause });
      });
      if (claim.chainId !== chainId)
        throw outOfRange("record.chainId", `the node's, ${chainId}`, claim.chainId);
      const followed = this.#pending.get(claim.nonce)?.find(({ order }) => order.id === claim.order.id);
      if (followed !== undefined) {
        if (!followed.versions.has(claim.current.hash)) followed.current = claim.current;
        for (const version of claim.versions.values())
          if (!followed.versions.has(version.hash)) followed.add(version);
        followed.isTwinSuspected ||= claim.isTwinSuspected;
        return followed;
      }
      const moved = original();
      if (moved !== undefined) return moved;
      // Some nodes take what they knew without saying so. A failed query is no "no".
      if (claim.isUnproven)
        claim.isTwinSuspected ||= await account.retrying(() => claim.isHeld()).catch(() => true);
      claim.enter();
      await claim.rebroadcast();
      return this.#add(claim);
    });
  }

  /** Ends a claim. Unless its nonce `isUsed`, a later send or a filler takes that if the node has lost it. */
  release(claim: Claim, isUsed: boolean): void {
    claim.end();
    const others = this.#pending.get(claim.nonce)?.filter((each) => each !== claim) ?? [];
    if (others.length > 0) this.#pending.set(claim.nonce, others);
    else this.#pending.delete(claim.nonce);
    claim.entry.isAbandoned = !isUsed;
    if (isUsed) this.#floor = Math.max(this.#floor, claim.nonce + 1);
  }

  /** Whether a pending claim waits for a nonce, from `firstUnused` on, that is not pending here. */
  mayHaveGap(firstUnused: number): boolean {
    return this.#chosenNonces().some((nonce) => nonce > firstUnused && !this.#pending.has(nonce - 1));
  }

  fillGaps(): Promise<void> {
    return this.#inTurn(() => this.#fillBelow(this.#chosenNonces().reduce((a, b) => Math.max(a, b), 0)));
  }

  #add(claim: Claim): Claim {
    this.#pending.set(claim.nonce, [...(this.#pending.get(claim.nonce) ?? []), claim]);
    return claim;
  }

  /** A gap below a nonce that the caller gave, in a request or a record, is the caller's. */
  #chosenNonces(): number[] {
    return [...this.#pending.values()]
      .flat()
      .filter(({ order, isResumed }) => order.nonce === undefined && !isResumed)
      .map(({ nonce }) => nonce);
  }

  async #firstFree(from: number, isLagging: boolean): Promise<number> {
    const { account } = this.sender;
    const count = async (tag: "pending" | "latest"): Promise<number> => {
      const ask = (): Promise<number> => account.retrying(() => account.nonceAt(tag));
      const reply = await ask();
      // A false leap would strand the payment behind a gap.
      return reply > this.#lastChosen + 1 + account.settings.maxNonceGap
        ? Math.min(reply, await ask())
        : reply;
    };
    let nonce = Math.max(await count("pending"), isLagging ? await count("latest") : 0, this.#floor, from);
    while (this.#pending.has(nonce)) nonce++;
    this.#lastChosen = nonce;
    return nonce;
  }

  /** Whether another send has made the very same bytes. Such a claim is dropped before it leaves the process. */
  async #isTwin({ mayBeTwin, order, first, rivals }: Claim): Promise<boolean> {
    const { account } = this.sender;
    if (order.nonce !== undefined) return false;
    if (rivals.some(({ hashes }) => hashes.has(first.hash))) return true;
    return mayBeTwin && account.retrying(() => account.isKnown(first.hash));
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#turns.isIdle && this.#pending.size === 0) this.#floor = 0;
    return this.#turns.take(work);
  }

  /** Gives the node what it lacks below `end`: a pending claim again, or else a filler. */
  async #fillBelow(end: number): Promise<void> {
    const { account } = this.sender;
    // Asked each time, since what is queued behind a gap may be someone else's.
    let nonce = await account.nonceAt("pending");
    for (
      end = this.#reach(nonce, end);
      nonce < end;
      nonce = Math.max(nonce + 1, await account.nonceAt("pending"))
    ) {
      const claim = this.#pending.get(nonce)?.[0] ?? (await this.#filler(nonce));
      if (!mayBeTaken(await claim.broadcast())) return;
    }
  }

  /**
   * The highest claim, up to `end`, that fillers from `start` may lead to. They are bounded only where no send of this
   * manager has timed out: such a gap may come from a false reply.
   */
  #reach(start: number, end: number): number {
    const { account, ledger } = this.sender;
    let reach = start;
    for (let nonce = start, strange = 0; nonce <= end && strange <= account.settings.maxNonceGap; nonce++) {
      if (nonce === end || this.#pending.has(nonce)) reach = nonce;
      else if (!ledger.at(nonce).some(({ isAbandoned }) => isAbandoned)) strange++;
    }
    return reach;
  }

  async #filler(nonce: number): Promise<Claim> {
    const { sender } = this;
    const order = await blankOrder(sender.account);
    const signing = Claim.signed(sender, order, nonce, await draftOf(order, sender, 0));
    // Sends wait for their turn behind it.
    const claim = await within(sender.account.settings.requestTimeoutMs, "signTransaction", signing);
    claim.enter();
    return claim;
  }
}
