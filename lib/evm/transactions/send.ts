// One send: its nonce, and every version that was signed for it. They share the nonce, so at most one is ever mined.
// What a node replies to a broadcast only suggests what to try next, and never decides the outcome.
import type { Hex } from "../bytes";
import { failureOf, type TransactionError } from "../contracts/failure";
import { evmError } from "../errors";
import { type Fault, faultOf, messageOf } from "../rpc/faults";
import { within } from "../rpc/provider";
import { type Receipt, succeeded } from "../rpc/receipt";
import { Turns } from "../rpc/turns";
import type { Account } from "./account";
import type { Sighting } from "./chain-view";
import { transferGas } from "./draft";
import { type Fees, offered, outbidding, replaces } from "./fees";
import type { Market } from "./market";
import type { Outcome } from "./outcome";
import { recordOf, type Signed } from "./record";
import type { Order } from "./request";
import type { Terms, Version } from "./signer";

/** A "bump" is a speed-up that the caller did not ask for, and a send gets only `maxRetries` of them. */
type Replacement = "speed-up" | "bump" | "cancellation";

/** How long an outcome waits for a record that is being written. */
const journalGraceMs = 2000;

export class Send implements Signed {
  readonly order: Order;
  readonly nonce: number;
  readonly versions: Map<Hex, Version>;
  current: Version;
  readonly outcome: Promise<Outcome>;
  /** The first receipt of one of its payments. */
  readonly mined: Promise<Receipt | undefined>;
  /** Its time has run out once, so it is to be cancelled. */
  isOverdue = false;
  isOver = false;
  /** What became of the latest broadcast. Undefined if the node has the bytes. */
  fault: Fault | undefined;
  /** When to try again after a fault. */
  retryAt = Infinity;
  readonly #account: Account;
  /** Versions are signed and recorded one at a time, so that no record lands on top of a later one. */
  readonly #turns = new Turns();
  #writing: Promise<unknown> = Promise.resolve();
  /** Whether `onSigned` has succeeded for `current`. */
  #isRecorded: boolean;
  #error: TransactionError | undefined;
  #faultsInARow = 0;
  #bumps = 0;
  #resolveOutcome!: (outcome: Outcome) => void;
  #resolveMined!: (receipt: Receipt | undefined) => void;

  constructor(
    readonly market: Market,
    signed: Signed,
    readonly isResumed: boolean,
  ) {
    this.#account = market.account;
    this.order = signed.order;
    this.nonce = signed.nonce;
    this.versions = new Map(signed.versions);
    this.current = signed.current;
    this.#isRecorded = isResumed || this.#account.settings.onSigned === undefined;
    this.outcome = new Promise((resolve) => {
      this.#resolveOutcome = resolve;
    });
    this.mined = new Promise((resolve) => {
      this.#resolveMined = resolve;
    });
  }

  /** Takes in another record of this send, which another process may have carried further. */
  merge({ versions, current }: Signed): void {
    if (!this.versions.has(current.hash)) this.current = current;
    for (const [hash, version] of versions) this.versions.set(hash, version);
  }

  /** Records the current version if need be, and broadcasts it. This never rejects. */
  async launch(): Promise<void> {
    if (this.#isRecorded) await this.#broadcast({ hasJustLooked: !this.isResumed });
    else await this.#turns.take(() => this.#offer(this.current)).catch((error) => this.#stall(error));
  }

  /** Sends it again, and starts what else it needs. That is not awaited, since a signer or a journal may hang. */
  async urge(): Promise<void> {
    if (this.#isRecorded) await this.#broadcast();
    if (this.isOverdue && !this.current.isCancellation) this.start("cancellation");
    else if (this.fault === "underpriced" || this.fault === "occupied") this.start("bump");
    else if (!this.#isRecorded && this.#turns.isIdle) void this.launch();
  }

  /** Replaces it in the background, unless a replacement is under way. */
  start(kind: Replacement, since?: number): void {
    if (this.#turns.isIdle) this.replace(kind, since).catch((error) => this.#stall(error));
  }

  /** Offers a version with higher fees. After false, none has gone to `onSigned` or to a node. */
  replace(kind: Replacement, since = performance.now()): Promise<boolean> {
    const account = this.#account;
    return this.#turns.take(async () => {
      if (this.isOver || (kind === "bump" && this.#bumps >= account.settings.maxRetries)) return false;
      if (kind === "cancellation" && this.current.isCancellation) return true;
      const terms = (await this.#isReplaceable()) && (await this.#outbid(kind === "cancellation", since));
      if (!terms) return false;
      const version = await account.sign(this.order.call, this.nonce, terms);
      // A signer has no time limit, so a wallet may have taken the nonce since the last look.
      if (!(await this.#isReplaceable())) return false;
      if (kind !== "speed-up") this.#bumps = kind === "bump" ? this.#bumps + 1 : 0;
      await this.#offer(version);
      return true;
    });
  }

  see({ hash, receipt }: Sighting): void {
    if (receipt !== undefined && !this.versions.get(hash)?.isCancellation) this.#resolveMined(receipt);
  }

  /** Ends it by the transaction that has its nonce in a final block, or, with none, as a timeout. */
  end(final?: Sighting): void {
    const outcome = this.#outcomeOf(final);
    this.isOver = true;
    this.#resolveMined(undefined);
    // A record that landed after the caller had dropped it would be resumed.
    const resolve = (): void => this.#resolveOutcome(outcome);
    within(journalGraceMs, "onSigned", this.#writing).then(resolve, resolve);
  }

  #outcomeOf(final: Sighting | undefined): Outcome {
    const error = this.#error && { error: this.#error };
    if (final?.receipt === undefined)
      return { status: "timeout", receipt: undefined, ...(final && { replacedBy: final.hash }), ...error };
    const { hash, receipt } = final;
    if (this.versions.get(hash)?.isCancellation) return { status: "cancelled", receipt, ...error };
    return { status: succeeded(receipt.status) ? "confirmed" : "reverted", receipt };
  }

  /** Undefined if a fixed fee, the cap or the balance forbids a replacement. */
  async #outbid(cancels: boolean, since: number): Promise<Terms | undefined> {
    const { current, order } = this;
    const account = this.#account;
    const { feeBumpPercent, maxFeePerGas: cap } = account.settings;
    const isCancellation = cancels || current.isCancellation;
    const [going, gas, balance] = await Promise.all([
      this.market.fees(since).catch((): Fees => current),
      cancels ? account.estimate(account.blankCall).catch(() => transferGas) : current.gas,
      account.balanceAt("latest"),
    ]);
    const wanted = outbidding(current, cancels ? 100 : feeBumpPercent, going);
    const fees = offered(wanted, isCancellation ? {} : order.fixed, cap);
    const cost = (isCancellation ? 0n : order.call.value) + gas * fees.maxFeePerGas;
    return replaces(fees, current) && cost <= (balance ?? cost)
      ? { ...fees, gas, isCancellation }
      : undefined;
  }

  async #offer(version: Version): Promise<void> {
    const { settings, chainId, address } = this.#account;
    if (this.isOver) return;
    // Even an `onSigned` that throws may have stored it, for another process to send.
    this.versions.set(version.hash, version);
    const record = recordOf({ ...this, current: version }, chainId, address);
    this.#writing = Promise.resolve(settings.onSigned?.(record));
    await this.#writing;
    this.current = version;
    this.#isRecorded = true;
    this.#faultsInARow = 0;
    await this.#broadcast();
  }

  async #broadcast({ hasJustLooked = false } = {}): Promise<void> {
    const account = this.#account;
    const version = this.current;
    // One who gives a nonce means to replace what is there.
    const mayDisplace = this.order.nonce !== undefined && this.versions.size === 1;
    this.retryAt = Infinity;
    let fault: Fault | undefined;
    try {
      if (!(hasJustLooked || mayDisplace || (await this.#isFree()) || (await this.#isHeld())))
        fault = "occupied";
      else if (!this.isOver) await account.request("eth_sendRawTransaction", version.raw);
    } catch (error) {
      fault = faultOf(error);
      // These two are also what a node says of bytes that it took.
      if (fault !== "known" && fault !== "nonce too low")
        this.#error = failureOf(error, [this.order.errors, account.settings.errors], "a broadcast failed");
    }
    if (version === this.current) this.#note(fault === "known" ? undefined : fault);
  }

  #stall(cause: unknown): void {
    this.#error = evmError("ERR_SYSTEM_ERROR", `the signer or onSigned failed: ${messageOf(cause)}`, {
      cause,
    });
    if (!this.#isRecorded) this.#note("unknown");
  }

  #note(fault: Fault | undefined): void {
    const { retryDelayMs, rebroadcastIntervalMs } = this.#account.settings;
    const delayMs = Math.min(Math.max(retryDelayMs, 1) * 2 ** this.#faultsInARow, rebroadcastIntervalMs);
    this.fault = fault;
    this.#faultsInARow = fault === undefined ? 0 : this.#faultsInARow + 1;
    this.retryAt = fault === undefined ? Infinity : performance.now() + delayMs;
  }

  /** Higher fees would destroy what someone else has pending at the nonce, so it must hold ours, or nothing. */
  async #isReplaceable(): Promise<boolean> {
    // The pending count does not show what is queued behind a gap, but a refusal does.
    const ask = async (): Promise<boolean> =>
      (await this.#account.nonceAt("latest")) <= this.nonce &&
      ((this.fault !== "occupied" && (await this.#isFree())) || this.#isHeld());
    return (await this.#account.retrying(ask).catch(() => false)) && !this.isOver;
  }

  async #isFree(): Promise<boolean> {
    return (await this.#account.nonceAt("pending")) <= this.nonce;
  }

  async #isHeld(): Promise<boolean> {
    for (const hash of [...this.versions.keys()].reverse())
      if (await this.#account.isKnown(hash)) return true;
    return false;
  }
}
