// One nonce, and every transaction that has been signed for it. At most one of them can ever be mined.
import type { AddressLike } from "../address";
import { type BytesOrHex, bytesOrHexArgument, type Hex, toHex } from "../bytes";
import { keccak256 } from "../keccak";
import { type Fault, faultOf } from "../rpc/faults";
import type { Account, MinedTransaction } from "./account";
import { type Fees, isStamped, limited, outbidding, replaces, stamped } from "./fees";
import { blankOrder, type Draft, feesFor, type Order } from "./request";

/** What a signer is asked to sign: an EIP-1559 transaction, in viem's form. */
export interface UnsignedTransaction {
  /** The only kind that is sent. */
  type: "eip1559";
  /** As the node reports it. */
  chainId: number;
  /** Its place among the account's transactions. */
  nonce: number;
  /** Undefined creates a contract. */
  to: Hex | undefined;
  /** In wei. */
  value: bigint;
  /** Calldata, or creation code. */
  data: Hex;
  /** The gas limit. */
  gas: bigint;
  /** The most to pay for each unit of gas, in wei. */
  maxFeePerGas: bigint;
  /** The most of that to give as a tip. */
  maxPriorityFeePerGas: bigint;
}

/** Whatever holds the key, such as a viem local account. */
export interface Signer {
  /** The account that it signs for. */
  readonly address: AddressLike;
  /** The signed transaction, serialised for `eth_sendRawTransaction`. */
  signTransaction(transaction: UnsignedTransaction): Promise<BytesOrHex> | BytesOrHex;
}

export class Claim {
  /** Whether each version, by its hash, is a cancellation. */
  readonly versions = new Map<Hex, boolean>();
  hash: Hex = "0x";
  /** Set once a node may have taken a version. `mayMoveOn` has what follows from that. */
  mayBeAccepted = false;
  isCancelling = false;
  /** What became of the latest broadcast. */
  fault: Fault | undefined;
  error: unknown;
  broadcastAt = 0;
  #raw: Hex = "0x";
  /** The latest version. */
  #draft: Draft;
  readonly #firstFees: Fees;
  /** What was mined up to this block was there before any version was offered. */
  readonly #blockBefore: number;
  #bumps = 0;
  #restore: (() => void) | undefined;
  #lastChange: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly account: Account,
    readonly signer: Signer,
    readonly order: Order,
    readonly nonce: number,
    draft: Draft,
  ) {
    this.#firstFees = stamped(draft, order.limits);
    this.#draft = { ...draft, ...this.#firstFees };
    // Only a final block counts: a later one may be made again, with a speed-up in it.
    this.#blockBefore = account.highestBlock - account.settings.confirmations + 1;
  }

  static async signed(
    account: Account,
    signer: Signer,
    order: Order,
    nonce: number,
    draft: Draft,
  ): Promise<Claim> {
    const claim = new Claim(account, signer, order, nonce, draft);
    await claim.#sign(claim.#draft, false);
    return claim;
  }

  /** Whether the node has said no for a reason that neither waiting nor higher fees will mend. */
  get isRefused(): boolean {
    return this.fault === "funds" || this.fault === "revert" || this.fault === "refused";
  }

  /** Sends the latest version's bytes. Undefined means that the node has them. */
  async broadcast(): Promise<Fault | undefined> {
    this.broadcastAt = performance.now();
    try {
      await this.account.request("eth_sendRawTransaction", this.#raw);
      this.fault = undefined;
    } catch (error) {
      this.fault = faultOf(error);
      if (this.fault === "known") this.fault = undefined;
      else this.error = error;
    }
    if (this.fault === undefined) this.#restore = undefined;
    this.mayBeAccepted ||= this.fault === undefined || this.fault === "unknown";
    return this.fault;
  }

  /**
   * Broadcasts, with higher fees for as long as those are too low. Gives whether the node may have taken it. A
   * replacement that it turns away gives way again to the version before.
   */
  async offer(): Promise<boolean> {
    const isTooLow = (fault: Fault | undefined): boolean =>
      fault === "underpriced" || (fault === "occupied" && this.versions.size > 1);
    while (isTooLow(await this.broadcast()) && (await this.bump()));
    const mayBeTaken = this.fault === undefined || this.fault === "unknown";
    if (this.isRefused || this.fault === "nonce too low") this.#restore?.();
    this.#restore = undefined;
    return mayBeTaken;
  }

  /** Whether the node has any version. It throws if it cannot tell. */
  async isHeld(): Promise<boolean> {
    for (const hash of this.versions.keys()) {
      if (!(await this.account.isKnown(hash))) continue;
      this.mayBeAccepted = true;
      return true;
    }
    return false;
  }

  async isUnderBaseFee(): Promise<boolean> {
    return (await this.account.market(0n)).baseFee > this.#draft.maxFeePerGas;
  }

  /** Whether `user` is this payment, as its owner's wallet signed it again with higher fees. */
  isSpedUpAs(user: MinedTransaction): boolean {
    const { to, value, data } = this.order.call;
    const paysMore =
      user.maxFeePerGas > this.#firstFees.maxFeePerGas ||
      user.maxPriorityFeePerGas > this.#firstFees.maxPriorityFeePerGas;
    return (
      user.to === to &&
      user.value === value &&
      user.data === data &&
      paysMore &&
      !isStamped(user) &&
      user.block > this.#blockBefore
    );
  }

  /** Whether the payment may be signed at another nonce, now that `user`, which is not this payment, has this one. */
  mayMoveOn(user: MinedTransaction): boolean {
    return (
      this.order.nonce === undefined &&
      !this.isCancelling &&
      (!this.mayBeAccepted || user.block <= this.#blockBefore)
    );
  }

  /** Signs the latest version again with higher fees. False if it may not. `isAskedFor` lifts the bound on how often. */
  bump(isAskedFor = false): Promise<boolean> {
    return this.#inTurn(async () => {
      const { maxRetries, feeBumpPercent, maxFeePerGas: cap } = this.account.settings;
      if (!isAskedFor && this.#bumps >= maxRetries) return false;
      const fees = stamped(
        await this.#outbid(feeBumpPercent),
        this.isCancelling ? { cap } : this.order.limits,
      );
      if (!(await this.#mayReplaceWith(fees))) return false;
      this.#keepVersion();
      await this.#sign({ ...this.#draft, ...fees }, this.isCancelling);
      this.#bumps += isAskedFor ? 0 : 1;
      return true;
    });
  }

  /** Signs a cancellation with doubled fees, unless it has. False if it may not. */
  cancel(isAskedFor = false): Promise<boolean> {
    return this.#inTurn(async () => {
      if (this.isCancelling) return true;
      const { call, limits, gas = this.#draft.gas } = await blankOrder(this.account);
      const fees = limited(await this.#outbid(100), limits);
      if (!(await this.#mayReplaceWith(fees))) return false;
      if (isAskedFor) this.#keepVersion();
      await this.#sign({ ...this.#draft, ...call, ...fees, gas }, true);
      this.#bumps = 0;
      return true;
    });
  }

  #keepVersion(): void {
    const [raw, draft, { hash, isCancelling, fault }] = [this.#raw, this.#draft, this];
    this.#restore ??= () => {
      [this.#raw, this.#draft] = [raw, draft];
      Object.assign(this, { hash, isCancelling, fault });
    };
  }

  #inTurn(change: () => Promise<boolean>): Promise<boolean> {
    const result = this.#lastChange.then(change);
    this.#lastChange = result.catch(() => {});
    return result;
  }

  async #outbid(percent: number): Promise<Fees> {
    const market = await this.account.market().then(
      ({ baseFee, tip }) => feesFor(baseFee, tip),
      () => this.#draft,
    );
    return outbidding(this.#draft, percent, market);
  }

  /** Higher fees would destroy what someone else has pending at this nonce, so it must hold ours, or nothing. */
  async #mayReplaceWith(fees: Fees): Promise<boolean> {
    if (!replaces(fees, this.#draft)) return false;
    const { account, nonce } = this;
    const isOursOrFree = async (): Promise<boolean> =>
      (await this.isHeld()) || (this.fault !== "occupied" && (await account.nonceAt("pending")) <= nonce);
    return account.retrying(isOursOrFree).catch(() => false);
  }

  async #sign(draft: Draft, isCancellation: boolean): Promise<void> {
    const signed = await this.signer.signTransaction({ type: "eip1559", nonce: this.nonce, ...draft });
    const bytes = bytesOrHexArgument(signed, "the result of signTransaction");
    this.#draft = draft;
    this.#raw = toHex(bytes);
    this.hash = keccak256(bytes).toHex();
    this.isCancelling = isCancellation;
    this.versions.set(this.hash, isCancellation);
  }
}
