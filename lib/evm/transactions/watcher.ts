// Follows pending transactions to their end. It has a timer only while there are some.
import { setTimeout as sleep } from "node:timers/promises";
import type { Hex } from "../bytes";
import { type Receipt, succeeded } from "../rpc/receipt";
import type { Account } from "./account";
import type { Claim, Draft } from "./claim";
import { failureOf, type TransactionError } from "./failure";
import type { Nonces } from "./nonces";

/** How a send ended. */
export type Outcome =
  | {
      /** It was mined, and ran or reverted. */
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
      /** It is no longer followed, and **may still be mined**. */
      status: "timeout";
      receipt: undefined;
    };

/** One send. */
export interface Job {
  readonly draft: Draft;
  claim: Claim;
  settle(outcome: Outcome): void;
}

interface Watch {
  deadline: number;
  moves: number;
  refusal?: TransactionError;
}

export class Watcher {
  readonly #jobs = new Map<Job, Watch>();
  #isRunning = false;
  #nextFillAt = 0;

  constructor(
    readonly account: Account,
    readonly nonces: Nonces,
  ) {}

  watch(job: Job, moves = 0): void {
    this.#jobs.set(job, { deadline: performance.now() + this.account.settings.timeoutMs, moves });
    if (!this.#isRunning) void this.#run();
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    // A request that fails here is simply made again in the next round.
    for (await this.#round(); this.#jobs.size > 0; await this.#round())
      await sleep(this.account.settings.pollIntervalMs);
    this.#isRunning = false;
  }

  async #round(): Promise<void> {
    const { account } = this;
    const jobs = [...this.#jobs];
    const firstUnused = await account
      .finalBlock()
      .then((block) => account.nonceAt(block))
      .catch(() => undefined);
    await Promise.all(
      jobs.map(async ([job, watch]) => {
        const isUsed = firstUnused !== undefined && job.claim.nonce < firstUnused;
        await (isUsed ? this.#conclude(job, watch) : this.#urge(job, watch)).catch(() => {});
        if (this.#jobs.get(job) === watch && performance.now() >= watch.deadline)
          await this.#expire(job, watch, isUsed);
      }),
    );
    if (
      firstUnused === undefined ||
      performance.now() < this.#nextFillAt ||
      !this.nonces.mayHaveGap(firstUnused)
    )
      return;
    this.#nextFillAt = Infinity;
    void this.nonces
      .fillGaps()
      .catch(() => {})
      .then(() => {
        this.#nextFillAt = performance.now() + account.settings.rebroadcastIntervalMs;
      });
  }

  /** For a job whose nonce has been used, by it or by another. */
  async #conclude(job: Job, watch: Watch): Promise<void> {
    const { claim } = job;
    const cancelled = (receipt?: Receipt): Outcome => ({
      status: "cancelled",
      receipt,
      ...(watch.refusal && { error: watch.refusal }),
    });
    for (const [hash, isCancellation] of claim.versions) {
      const receipt = await this.account.receiptOf(hash);
      if (receipt === undefined) continue;
      return this.#end(
        job,
        isCancellation
          ? cancelled(receipt)
          : { status: succeeded(receipt.status) ? "confirmed" : "reverted", receipt },
      );
    }
    const user = await this.account.userOf(claim.nonce);
    if (user === undefined || claim.versions.has(user as Hex)) return;
    if (claim.isCancelling || watch.moves === this.account.settings.maxRetries)
      return this.#end(job, cancelled());
    this.#jobs.delete(job);
    this.nonces.release(claim, true);
    this.nonces.place(job.draft).then(
      (moved) => {
        job.claim = moved;
        this.watch(job, watch.moves + 1);
      },
      (error) => job.settle({ status: "cancelled", receipt: undefined, error }),
    );
  }

  /** For a job that is not mined yet. */
  async #urge({ claim }: Job, watch: Watch): Promise<void> {
    const { rebroadcastIntervalMs, errors } = this.account.settings;
    if (claim.isRefused && !claim.isCancelling && !(await this.account.isKnown(claim.hash))) {
      // Another node may hold it, so only a transaction at the same nonce can end it and free those behind.
      watch.refusal = failureOf(claim.error, errors);
      if (await claim.cancel()) await this.#offer(claim);
    }
    if (performance.now() >= claim.broadcastAt + rebroadcastIntervalMs) await this.#offer(claim);
  }

  async #offer(claim: Claim): Promise<void> {
    while ((await claim.broadcast()) === "underpriced" && (await claim.bump()));
  }

  async #expire(job: Job, watch: Watch, isUsed: boolean): Promise<void> {
    const { claim } = job;
    const { cancelOnTimeout, timeoutMs } = this.account.settings;
    const cancels =
      cancelOnTimeout && !isUsed && !claim.isCancelling && (await claim.cancel().catch(() => false));
    if (!cancels) return this.#end(job, { status: "timeout", receipt: undefined });
    await this.#offer(claim).catch(() => {});
    watch.deadline = performance.now() + timeoutMs;
  }

  #end(job: Job, outcome: Outcome): void {
    this.#jobs.delete(job);
    this.nonces.release(job.claim, outcome.status !== "timeout");
    job.settle(outcome);
  }
}
