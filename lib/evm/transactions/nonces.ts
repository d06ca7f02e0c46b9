// Gives out nonces, one at a time.
//
// A send has the turn while it is estimated, signed and first broadcast. So each is estimated after those that it may
// depend on, and one that is rejected leaves no gap.
import { outOfRange } from "../../checks/errors";
import type { Hex } from "../bytes";
import { evmError } from "../errors";
import { within } from "../rpc/provider";
import { Turns } from "../rpc/turns";
import type { Account } from "./account";
import { asking, draftOf } from "./draft";
import type { Market } from "./market";
import type { Signed } from "./record";
import type { Order } from "./request";
import { Send } from "./send";

export class Nonces {
  readonly #account: Account;
  readonly #turns = new Turns();
  /** The sends that have not ended. Only records can put two at one nonce. */
  readonly #sends = new Map<number, Send[]>();
  /** The nonces of sends that timed out with nothing final there. */
  readonly #abandoned = new Set<number>();
  /** The highest nonce that a final block has used, whatever a lagging node says, and the transaction there. */
  #lastFinal: { nonce: number; hash: Hex } | undefined;

  constructor(readonly market: Market) {
    this.#account = market.account;
  }

  /** Launches the order at the first free nonce. If this rejects, nothing signed has gone anywhere. */
  place(order: Order): Promise<Send> {
    const calledAt = performance.now();
    return this.#inTurn(order, async () =>
      this.#launch(new Send(this.market, await this.#sign(order, calledAt), false)),
    );
  }

  /** Launches a send from its record, or gives the one with its id that has not ended. */
  adopt(signed: Signed): Promise<Send> {
    return this.#inTurn(signed.order, async () => {
      const followed = this.#sends.get(signed.nonce)?.find(({ order }) => order.id === signed.order.id);
      followed?.merge(signed);
      return followed ?? this.#launch(new Send(this.market, signed, true));
    });
  }

  /** With no `hash` of a final transaction there, a later send or a filler takes the nonce if the node has lost it. */
  release(send: Send, hash: Hex | undefined): void {
    const { nonce } = send;
    const others = this.#sends.get(nonce)?.filter((each) => each !== send) ?? [];
    if (others.length > 0) this.#sends.set(nonce, others);
    else this.#sends.delete(nonce);
    if (hash === undefined) this.#abandoned.add(nonce);
    else if (nonce > (this.#lastFinal?.nonce ?? -1)) {
      this.#lastFinal = { nonce, hash };
      for (const each of this.#abandoned) if (each <= nonce) this.#abandoned.delete(each);
    }
  }

  /** A gap below a nonce that the caller gave is the caller's, and one below a record may be another record's. */
  mayFollowGap({ nonce, order, isResumed }: Send): boolean {
    return order.nonce === undefined && !isResumed && !this.#sends.has(nonce - 1);
  }

  /** Uses up the nonces just before `send` that the node has nothing at. A wide gap may come from a false reply. */
  fillBelow(send: Send): Promise<void> {
    const account = this.#account;
    const { maxNonceGap, requestTimeoutMs } = account.settings;
    return this.#turns.take(async () => {
      // Asked each time, since what is queued behind a gap may be someone else's.
      for (let last = -1, nonce = await account.nonceAt("pending"); last < nonce; ) {
        const own = [...this.#abandoned].filter((each) => each >= nonce && each < send.nonce).length;
        if (
          send.isOver ||
          nonce >= send.nonce ||
          this.#sends.has(nonce) ||
          send.nonce - nonce - own > maxNonceGap
        )
          return;
        const terms = await draftOf({ id: "", call: account.blankCall, fixed: {} }, this.market, 0);
        // Sends wait for their turn behind it.
        const signing = account.sign(account.blankCall, nonce, terms);
        const { raw } = await within(requestTimeoutMs, "signTransaction", signing);
        await account.request("eth_sendRawTransaction", raw);
        [last, nonce] = [nonce, await account.nonceAt("pending")];
      }
    });
  }

  #inTurn(order: Order, work: () => Promise<Send>): Promise<Send> {
    return this.#turns.take(async () => {
      await this.#account.connect();
      const { chainId } = this.#account;
      if ((order.chainId ?? chainId) !== chainId)
        throw outOfRange("chainId", `the node's, ${chainId}`, order.chainId);
      return work();
    });
  }

  async #launch(send: Send): Promise<Send> {
    this.#sends.set(send.nonce, [...(this.#sends.get(send.nonce) ?? []), send]);
    await send.launch();
    return send;
  }

  async #sign(order: Order, calledAt: number): Promise<Signed> {
    const account = this.#account;
    const { maxRetries, maxNonceGap } = account.settings;
    const terms = await draftOf(order, this.market, calledAt);
    const look = (): Promise<number> =>
      asking(
        account,
        order,
        account.retrying(() => this.#firstFree(order.nonce)),
      );
    for (let tries = 0, nonce = await look(); tries <= maxRetries; tries++) {
      if (nonce !== (order.nonce ?? nonce))
        throw outOfRange(
          "nonce",
          "unused; replace a pending send with its speedUp() or cancel()",
          order.nonce,
        );
      const current = await account.sign(order.call, nonce, terms);
      // A wallet may have taken the nonce meanwhile. And a false leap would strand the payment behind a gap.
      const again = await look();
      if (again <= nonce && nonce - again <= maxNonceGap)
        return { order, nonce, current, versions: new Map([[current.hash, current]]) };
      nonce = again;
    }
    throw evmError("ERR_RPC", "the transaction was not sent: the account's next nonce keeps changing");
  }

  /** From a `given` nonce on, what the node merely has pending counts as free. */
  async #firstFree(given: number | undefined): Promise<number> {
    const account = this.#account;
    const count = await account.nonceAt(given === undefined ? "pending" : "latest");
    const last = this.#lastFinal;
    // Tests take a development chain back to a snapshot.
    if (last && count <= last.nonce && account.isInDevelopment && !(await account.isKnown(last.hash)))
      this.#lastFinal = undefined;
    let nonce = Math.max(count, given ?? 0, (this.#lastFinal?.nonce ?? -1) + 1);
    while (this.#sends.has(nonce)) nonce++;
    return nonce;
  }
}
