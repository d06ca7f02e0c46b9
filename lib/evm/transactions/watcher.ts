// Follows pending transactions to their end. It has a timer only while there are some, and while none is mined a
// round is one request. It waits for no signer.
import { within } from "../rpc/provider";
import type { Claim } from "./claim";
import { FinalChain } from "./final-chain";
import type { Nonces } from "./nonces";
import { cancelled, findingFor, type Outcome, settle } from "./outcome";
import { refreshRecord } from "./record";
import { replace } from "./replace";
import type { Sender } from "./sender";
import { urge } from "./urge";

/** How long an outcome waits for a record that is being written. */
const journalGraceMs = 2000;

/** One send. */
export class Job {
  readonly outcome: Promise<Outcome>;
  end!: (outcome: Outcome) => void;
  deadline = 0;
  moves = 0;
  hasTriedToCancel = false;
  /** The looks that did not show what used its nonce, and the time for the next. */
  misses = 0;
  nextLookAt = 0;

  /** While the claim is over and the job is not, the send is moving to another nonce. */
  constructor(public claim: Claim) {
    this.outcome = new Promise((resolve) => {
      this.end = resolve;
    });
  }
}

/** Work in the background, of which one run starts an interval after the last has ended. */
class Chore {
  #nextAt = 0;

  constructor(readonly intervalMs: number) {}

  /** Whether it started. What fails is done again the next time. */
  startIfDue(work: () => Promise<void>): boolean {
    if (performance.now() < this.#nextAt) return false;
    this.#nextAt = Infinity;
    void work()
      .catch(() => {})
      .then(() => {
        this.#nextAt = performance.now() + this.intervalMs;
      });
    return true;
  }
}

export class Watcher {
  readonly #jobs = new Set<Job>();
  readonly #jobOf = new WeakMap<Claim, Job>();
  /** The jobs that `send` began, by their order's id. Only those can move. */
  readonly #originals = new Map<string, Job>();
  readonly #urging: Chore;
  readonly #filling: Chore;
  #isRunning = false;
  #timesStuck = 0;

  constructor(
    readonly sender: Sender,
    readonly nonces: Nonces,
  ) {
    this.#urging = new Chore(sender.account.settings.rebroadcastIntervalMs);
    this.#filling = new Chore(sender.account.settings.rebroadcastIntervalMs);
  }

  watch(claim: Claim): Job {
    const job = this.#jobOf.get(claim) ?? new Job(claim);
    if (!claim.isOver) this.#follow(job, claim);
    return job;
  }

  /** The latest claim of a send that this manager made, and still follows. */
  originalOf(id: string): Claim | undefined {
    return this.#originals.get(id)?.claim;
  }

  #follow(job: Job, claim: Claim): void {
    job.claim = claim;
    this.#jobOf.set(claim, job);
    this.#jobs.add(job);
    if (!claim.isResumed) this.#originals.set(claim.order.id, job);
    this.#restartClock(job);
    if (!this.#isRunning) void this.#run();
  }

  #restartClock(job: Job): void {
    job.deadline = performance.now() + this.sender.account.settings.timeoutMs;
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    for (await this.#round(); this.#jobs.size > 0; await this.#round()) await this.sender.account.awaitPoll();
    this.#isRunning = false;
  }

  /** A request that fails here is made again in a later round. */
  async #round(): Promise<void> {
    const { account } = this.sender;
    const { confirmations, rebroadcastIntervalMs } = account.settings;
    const startedAt = performance.now();
    const all = [...this.#jobs];
    const jobs = all.filter(({ claim }) => !claim.isOver).sort((a, b) => a.claim.nonce - b.claim.nonce);
    const count = await account.nonceAt("latest").catch(() => undefined);
    const mined = count ?? 0;
    if (count !== undefined) for (const { claim } of jobs) claim.seeCount(count, startedAt);
    for (const { claim } of jobs) if (claim.replacing.isIdle) void refreshRecord(claim);

    const waiting = jobs.map(({ claim }) => claim).filter(({ nonce }) => nonce >= mined);
    const isStuck =
      startedAt >= waiting[0]?.broadcastAt + rebroadcastIntervalMs &&
      this.#urging.startIfDue(() => urge(this.sender, waiting));
    // Now and then, a count for a numbered block also gets past a replica whose "latest" lags.
    const chain = new FinalChain(account);
    const needsBlock =
      (isStuck && this.#timesStuck++ % 4 === 0) || (confirmations > 1 && waiting.length < jobs.length);
    const counted = needsBlock ? await chain.firstUnusedNonce().catch(() => undefined) : undefined;
    const final = Math.max(counted ?? 0, confirmations === 1 ? mined : 0);

    await Promise.all(
      jobs.map(async (job) => {
        if (job.claim.nonce < final) await this.#conclude(job, chain, startedAt);
        // While it waits only for depth, the clock does not run.
        else if (job.claim.nonce < mined && counted !== undefined) this.#restartClock(job);
      }),
    );
    for (const job of all)
      if (this.#jobs.has(job) && startedAt >= job.deadline) this.#expire(job, job.claim.nonce < final);
    if (count !== undefined && this.nonces.mayHaveGap(count))
      this.#filling.startIfDue(() => this.nonces.fillGaps());
  }

  /** For a job whose nonce has been used, by it or by another. */
  async #conclude(job: Job, chain: FinalChain, now: number): Promise<void> {
    const { pollIntervalMs, rebroadcastIntervalMs, maxRetries } = this.sender.account.settings;
    const { claim } = job;
    if (now < Math.min(job.nextLookAt, job.deadline)) return;
    const result = await findingFor(claim, chain)
      .then((finding) => finding && settle(claim, finding))
      .catch(() => undefined);
    if (result === undefined) {
      job.nextLookAt = now + Math.min(pollIntervalMs * 2 ** job.misses++, rebroadcastIntervalMs);
      return;
    }
    claim.isSettled = result === "move" || result.status !== "timeout";
    this.nonces.release(claim, true);
    if (result !== "move") this.#end(job, result);
    else if (job.moves++ === maxRetries) this.#end(job, cancelled(claim));
    else this.#move(job);
  }

  #move(job: Job): void {
    const { sender, order, nonce, journalling } = job.claim;
    sender.ledger.forget(nonce, order.id);
    this.#restartClock(job);
    job.misses = 0;
    // A record of the old nonce must not land on top of the new one's.
    Promise.resolve(journalling)
      .then(() => this.nonces.place(order, () => this.#jobs.has(job)))
      .then(
        (claim) => {
          if (this.#jobs.has(job)) return this.#follow(job, claim);
          // It timed out during the broadcast.
          job.claim = claim;
          this.nonces.release(claim, false);
        },
        (error) => this.#end(job, { status: "cancelled", receipt: undefined, error }),
      );
  }

  #expire(job: Job, isUsed: boolean): void {
    const { claim } = job;
    const cancels =
      this.sender.account.settings.cancelOnTimeout &&
      !(isUsed || claim.isOver || claim.current.isCancellation || job.hasTriedToCancel);
    if (!cancels) {
      if (!claim.isOver) this.nonces.release(claim, isUsed);
      this.#end(job, { status: "timeout", receipt: undefined });
      return;
    }
    job.hasTriedToCancel = true;
    this.#restartClock(job);
    void replace(claim, "cancellation")
      .catch(() => false)
      .then((isOffered) => {
        // If it is not, the payment may just have been mined, which one more round will show.
        if (!isOffered && !claim.isOver) job.deadline = performance.now();
      });
  }

  #end(job: Job, outcome: Outcome): void {
    this.#jobs.delete(job);
    if (!job.claim.isResumed) this.#originals.delete(job.claim.order.id);
    // A record that lands after the caller has dropped it would be resumed, and one that is kept must be up to date.
    const writing = Promise.all([job.claim.journalling, refreshRecord(job.claim)]);
    const journalled = within(journalGraceMs, "onSigned", writing);
    void journalled.catch(() => {}).then(() => job.end(outcome));
  }
}
