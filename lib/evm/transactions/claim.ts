// One nonce, and every transaction that has been signed for it. At most one of them can ever be mined.
import type { AddressLike } from "../address";
import { type BytesOrHex, bytesOrHexArgument, type Hex, toHex } from "../bytes";
import { keccak256 } from "../keccak";
import { type Fault, faultOf } from "../rpc/faults";
import { type Account, type Call, transferGas } from "./account";
import { type Fees, outbidding } from "./fees";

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

/** A transaction that lacks only its nonce. */
export type Draft = Call & Fees & { chainId: number; gas: bigint };

/** A transfer of nothing to oneself, which only uses up a nonce. */
export async function blankDraft(account: Account, fees: Fees): Promise<Draft> {
  const call: Call = { to: account.address, value: 0n, data: "0x" };
  return {
    ...call,
    ...fees,
    chainId: await account.chainId(),
    gas: await account.gasFor(call).catch(() => transferGas),
  };
}

export class Claim {
  /** Whether each version, by its hash, is a cancellation. */
  readonly versions = new Map<Hex, boolean>();
  hash: Hex = "0x";
  /** Set once a broadcast has had any answer but a plain no. From then on it may be mined at any time. */
  mayBeMined = false;
  isCancelling = false;
  /** What became of the latest broadcast. */
  fault: Fault | undefined;
  error: unknown;
  broadcastAt = 0;
  #raw: Hex = "0x";
  #draft: Draft;
  #bumps = 0;

  private constructor(
    readonly account: Account,
    readonly signer: Signer,
    readonly nonce: number,
    draft: Draft,
  ) {
    this.#draft = draft;
  }

  static async signed(account: Account, signer: Signer, nonce: number, draft: Draft): Promise<Claim> {
    const claim = new Claim(account, signer, nonce, draft);
    await claim.#sign(draft, false);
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
    // A provider that retries by itself may hear "nonce too low" about the very bytes that it sent.
    this.mayBeMined ||=
      this.fault === undefined || this.fault === "unknown" || this.fault === "nonce too low";
    return this.fault;
  }

  /** Signs the latest version again with higher fees. False if it may not raise them further. */
  async bump(): Promise<boolean> {
    const { maxRetries, feeBumpPercent } = this.account.settings;
    const fees = this.#bumps < maxRetries ? await this.#outbid(feeBumpPercent) : undefined;
    if (fees === undefined) return false;
    await this.#sign({ ...this.#draft, ...fees }, this.isCancelling);
    this.#bumps++;
    return true;
  }

  /** Signs a cancellation with doubled fees. False if the cap on fees forbids it. */
  async cancel(): Promise<boolean> {
    const fees = await this.#outbid(100);
    if (fees === undefined) return false;
    await this.#sign(await blankDraft(this.account, fees), true);
    this.#bumps = 0;
    return true;
  }

  async #outbid(percent: number): Promise<Fees | undefined> {
    const market = await this.account.marketFees().catch(() => this.#draft);
    return outbidding(this.#draft, percent, market, this.account.settings.maxFeePerGas);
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
