// Follows sends to their end. It has a timer only while there are some, and it waits for no signer.
import type { Account } from "./account";
import { ChainView, type Sighting } from "./chain-view";
import type { Nonces } from "./nonces";
import type { Send } from "./send";

interface Watch {
  readonly send: Send;
  deadline: number;
  sighting?: Sighting;
  /** When to ask again what has its nonce, and how often the node has not shown that. */
  lookAt: number;
  misses: number;
}

/** Work in the background, of which one run starts an interval after the last has ended. */
class Chore {
  #nextAt = 0;

  constructor(readonly intervalMs: number) {}

  postpone(): void {
    if (this.#nextAt !== Infinity) this.#nextAt = performance.now() + this.intervalMs;
  }

  /** What fails is done again the next time. */
  startIfDue(work: () => Promise<void>): void {
    if (performance.now() < this.#nextAt) return;
    this.#nextAt = Infinity;
    const end = (): void => {
      this.#nextAt = performance.now() + this.intervalMs;
    };
    work().then(end, end);
  }
}

export class Watcher {
  readonly #watches = new Map<Send, Watch>();
  readonly #account: Account;
  readonly #resending: Chore;
  readonly #filling: Chore;
  /** The account's count of mined transactions, as the node last gave it. */
  #count = 0;
  #isRunning = false;

  constructor(readonly nonces: Nonces) {
    this.#account = nonces.market.account;
    this.#resending = new Chore(this.#account.settings.rebroadcastIntervalMs);
    this.#filling = new Chore(this.#account.settings.rebroadcastIntervalMs);
  }

  watch(send: Send): void {
    if (send.isOver || this.#watches.has(send)) return;
    const deadline = performance.now() + this.#account.settings.timeoutMs;
    this.#watches.set(send, { send, deadline, lookAt: 0, misses: 0 });
    if (!this.#isRunning) void this.#run();
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    this.#resending.postpone();
    for (await this.#round(); this.#watches.size > 0; await this.#round()) await this.#account.awaitPoll();
    this.#isRunning = false;
  }

  /** A request that fails here is made again in a later round. */
  async #round(): Promise<void> {
    const { timeoutMs, cancelOnTimeout } = this.#account.settings;
    const now = performance.now();
    const watches = [...this.#watches.values()].sort((a, b) => a.send.nonce - b.send.nonce);
    const count = await this.#account.nonceAt("latest").catch(() => undefined);
    this.#count = count ?? this.#count;
    const chain = new ChainView(this.#account);
    await Promise.all(watches.map((watch) => this.#look(watch, chain, count, now).catch(() => {})));

    const waiting = watches
      .map(({ send }) => send)
      .filter(({ isOver, nonce }) => !isOver && nonce >= this.#count);
    const first = waiting.at(0);
    for (const watch of watches) {
      const { send } = watch;
      if (first !== undefined && send.nonce > first.nonce) watch.deadline = performance.now() + timeoutMs;
      if (send.isOver || now < watch.deadline) continue;
      if (send.isOverdue || !cancelOnTimeout) this.#end(send, undefined);
      else {
        watch.deadline = performance.now() + timeoutMs;
        send.isOverdue = true;
        send.start("cancellation");
      }
    }
    if (first === undefined || first.isOver) return this.#resending.postpone();
    if (now >= first.retryAt) void first.urge();
    else this.#resending.startIfDue(() => this.#resend(waiting));
    if (first.nonce > this.#count && this.nonces.mayFollowGap(first))
      this.#filling.startIfDue(() => this.nonces.fillBelow(first));
  }

  /** Ends the send if a final block has used its nonce. While another block has, its time does not run. */
  async #look(watch: Watch, chain: ChainView, count: number | undefined, now: number): Promise<void> {
    const { pollIntervalMs, rebroadcastIntervalMs, timeoutMs } = this.#account.settings;
    const { send, sighting: earlier } = watch;
    const isCounted = count !== undefined && send.nonce < count;
    if (count !== undefined && !isCounted && earlier !== undefined) watch.lookAt = 0;
    // The count may lag, so it is not the only reason to look.
    if (now >= watch.deadline || (now >= watch.lookAt && (isCounted || send.fault === "nonce too low"))) {
      const seen = await chain
        .sightingAt(send.nonce, [...send.versions.keys()].reverse())
        .catch(() => undefined);
      watch.sighting = seen ?? earlier;
      watch.lookAt =
        now + (seen ? timeoutMs : Math.min(pollIntervalMs * 2 ** watch.misses++, rebroadcastIntervalMs));
    }
    const { sighting } = watch;
    if (sighting === undefined) return;
    send.see(sighting);
    const standing = await chain.standingOf(sighting);
    // A record that was merged since may have made the hash its own.
    if (standing === "replaced" || (send.versions.has(sighting.hash) && sighting.receipt === undefined)) {
      watch.sighting = undefined;
      watch.lookAt = 0;
    } else if (standing === "final") this.#end(send, sighting);
    else if (isCounted || sighting !== earlier) watch.deadline = performance.now() + timeoutMs;
  }

  /** Keeps sends in the node's pool, and above the base fee. Its cost follows what the node has lost. */
  async #resend(waiting: Send[]): Promise<void> {
    const since = performance.now();
    let firstLacked = 0;
    for (const send of waiting) {
      if (send.nonce < firstLacked) continue;
      await send.urge();
      if (send === waiting.at(-1)) break;
      firstLacked = await this.#account.nonceAt("pending");
      // The node has not taken it, or does not show its pool. Those behind are sent again as they come to be first.
      if (firstLacked <= send.nonce) break;
    }
    // A node keeps what is under the base fee, and says only that it knows it.
    const { baseFee } = await this.nonces.market.block.since(since);
    for (const send of waiting)
      if (send.fault === undefined && send.current.maxFeePerGas < baseFee) send.start("bump", since);
  }

  #end(send: Send, final: Sighting | undefined): void {
    send.end(final);
    this.#watches.delete(send);
    this.nonces.release(send, final?.hash);
  }
}
