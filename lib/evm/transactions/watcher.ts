// Follows pending transactions to their end. It has a timer only while there are some.
import { setTimeout as sleep } from "node:timers/promises";
import type { Hex } from "../bytes";
import { failureOf, type TransactionError } from "../contracts/failure";
import { type Receipt, succeeded } from "../rpc/receipt";
import type { Account } from "./account";
import type { Claim } from "./claim";
import type { Nonces } from "./nonces";

/** How a send ended. */
export type Outcome =
  | {
      /** It was mined, or a wallet's speed-up of it was, and ran or reverted. */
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

  follows(job: Job): boolean {
    return this.#jobs.has(job);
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
    const { confirmations, timeoutMs } = account.settings;
    const finalBlock = await account.finalBlock().catch(() => undefined);
    const nonceAt = async (block: number | "latest" | undefined): Promise<number | undefined> =>
      block === undefined ? undefined : account.nonceAt(block).catch(() => undefined);
    const [firstUnused, firstUnmined = 0] = await Promise.all([
      nonceAt(finalBlock),
      nonceAt(confirmations > 1 ? "latest" : undefined),
    ]);
    await Promise.all(
      jobs.map(async ([job, watch]) => {
        const isUsed = firstUnused !== undefined && job.claim.nonce < firstUnused;
        if (isUsed) await this.#conclude(job, watch, finalBlock ?? 0).catch(() => {});
        // While it waits only for depth, the clock does not run.
        else if (job.claim.nonce < firstUnmined) watch.deadline = performance.now() + timeoutMs;
        else await this.#urge(job, watch).catch(() => {});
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
  async #conclude(job: Job, watch: Watch, finalBlock: number): Promise<void> {
    const { account } = this;
    const { claim } = job;
    const cancelled = (receipt?: Receipt): Outcome => ({
      status: "cancelled",
      receipt,
      ...(watch.refusal && { error: watch.refusal }),
    });
    const endsWith = async (hash: Hex, isCancellation: boolean): Promise<boolean> => {
      const receipt = await account.finalReceiptOf(hash, finalBlock);
      if (receipt === undefined) return false;
      this.#end(
        job,
        isCancellation
          ? cancelled(receipt)
          : { status: succeeded(receipt.status) ? "confirmed" : "reverted", receipt },
      );
      return true;
    };
    for (const [hash, isCancellation] of claim.versions) if (await endsWith(hash, isCancellation)) return;
    const user = await account.userOf(claim.nonce);
    if (user === undefined || claim.versions.has(user.hash)) return;
    if (claim.isSpedUpAs(user)) return void (await endsWith(user.hash, false));
    if (!claim.mayMoveOn(user) || watch.moves === account.settings.maxRetries)
      return this.#end(job, cancelled());
    this.#jobs.delete(job);
    this.nonces.release(claim, true);
    this.nonces.place(claim.order).then(
      (moved) => {
        job.claim = moved;
        this.watch(job, watch.moves + 1);
      },
      (error) => job.settle({ status: "cancelled", receipt: undefined, error }),
    );
  }

  /** For a job that is not mined yet. */
  async #urge({ claim }: Job, watch: Watch): Promise<void> {
    if (claim.isRefused && !claim.isCancelling && !(await claim.isHeld())) {
      // Another node may hold it, so only a transaction at the same nonce can end it and free those behind.
      watch.refusal = failureOf(claim.error, claim.order.registries);
      if (await claim.cancel()) await claim.offer();
    }
    if (performance.now() < claim.broadcastAt + this.account.settings.rebroadcastIntervalMs) return;
    await claim.offer();
    // A node keeps what is under the base fee, and says only that it knows it.
    if (claim.fault === undefined && (await claim.isUnderBaseFee()) && (await claim.bump()))
      await claim.offer();
  }

  async #expire(job: Job, watch: Watch, isUsed: boolean): Promise<void> {
    const { claim } = job;
    const { cancelOnTimeout, timeoutMs } = this.account.settings;
    const cancels =
      cancelOnTimeout && !isUsed && !claim.isCancelling && (await claim.cancel().catch(() => false));
    if (!cancels) return this.#end(job, { status: "timeout", receipt: undefined });
    await claim.offer().catch(() => {});
    watch.deadline = performance.now() + timeoutMs;
  }

  #end(job: Job, outcome: Outcome): void {
    this.#jobs.delete(job);
    this.nonces.release(job.claim, outcome.status !== "timeout");
    job.settle(outcome);
  }
}
