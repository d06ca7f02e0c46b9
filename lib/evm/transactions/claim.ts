// One send at one nonce: every transaction that has been signed for it, of which at most one can ever be mined, and
// what nodes have said of them.
import { bytesOrHexArgument, type Hex, toHex } from "../bytes";
import { keccak256 } from "../keccak";
import { type Fault, faultOf } from "../rpc/faults";
import { Turns } from "../rpc/turns";
import { blankCall, type Draft, type Randomness } from "./draft";
import type { Fees } from "./fees";
import { type Entry, entryFor } from "./ledger";
import type { Order } from "./request";
import type { Sender } from "./sender";
import type { Reception } from "./verdict";

/** What may differ between the versions. */
export interface Terms extends Fees {
  gas: bigint;
  isCancellation: boolean;
}

export interface Version extends Terms {
  raw: Hex;
  hash: Hex;
}

/** Where a send stands in the account's order. */
export interface Place {
  sender: Sender;
  order: Order;
  chainId: number;
  nonce: number;
}

/** Whether a node that gave this answer has the transaction, or may. */
export function mayBeTaken(fault: Fault | undefined): boolean {
  return fault === undefined || ["known", "unknown", "unexplained", "limited"].includes(fault);
}

/** Whether the node has said no for a reason that neither waiting nor higher fees will mend. */
export function isRefusal(fault: Fault | undefined): boolean {
  return fault === "funds" || fault === "revert" || fault === "refused" || fault === "unexplained";
}

export async function sign({ sender, order, chainId, nonce }: Place, terms: Terms): Promise<Version> {
  const { gas, maxFeePerGas, maxPriorityFeePerGas, isCancellation } = terms;
  const call = isCancellation ? blankCall(sender.account) : order.call;
  const fields = { gas, maxFeePerGas, maxPriorityFeePerGas };
  const signed = await sender.signer.signTransaction({ type: "eip1559", chainId, nonce, ...call, ...fields });
  const bytes = bytesOrHexArgument(signed, "the result of signTransaction");
  return { ...fields, isCancellation, raw: toHex(bytes), hash: keccak256(bytes).toHex() };
}

export class Claim implements Place {
  readonly sender: Sender;
  readonly order: Order;
  readonly chainId: number;
  readonly nonce: number;
  readonly versions = new Map<Hex, Version>();
  readonly entry: Entry;
  /** Replacements are made one at a time. */
  readonly replacing = new Turns();
  /** The version that is sent again. */
  current: Version;
  reception: Reception = "refused";
  /** A node knew the bytes before this process can have given them to any, and another send can have made them. */
  isTwinSuspected = false;
  /** Another send can have made the same bytes, and no node has taken them from this one as new. */
  isUnproven: boolean;
  isOver = false;
  /** It is over, and not by a timeout, so the caller drops or replaces its record. */
  isSettled = false;
  /** It came from a record, so the nonces before it may be those of records that are still to come. */
  isResumed = false;
  /** Its record is from before any node may have taken it, so the writer may have gone on to another nonce. */
  mayHaveMoved = false;
  /** Its record's writer knew other sends at this nonce, and would move on finding one's cancellation there. */
  hadRivals = false;
  /** Settles once `onSigned` has dealt with the latest record. */
  journalling: Promise<unknown> | undefined;
  /** The gist of the journal's latest record. Undefined if a write is under way or has failed, as it may be either. */
  recorded: string | undefined;
  /** What became of the latest broadcast. */
  fault: Fault | undefined;
  error: unknown;
  /** The node's error, if the manager has set out to cancel it for that. */
  refusal: unknown;
  broadcastAt = 0;
  broadcastsUnderWay = 0;
  /** How many times in a row the current version has been refused. */
  refusals = 0;
  /** How many times it has been sent again from behind another. */
  resends = 0;
  /** How many times its fees have been raised without the caller's asking. */
  bumps = 0;
  /** When a node first said that it had a version. */
  #takenAt = Infinity;
  #onOver: (() => void) | undefined;

  constructor(
    place: Place,
    readonly first: Version,
    readonly randomness: Randomness,
  ) {
    this.sender = place.sender;
    this.order = place.order;
    this.chainId = place.chainId;
    this.nonce = place.nonce;
    this.entry = entryFor(place.order);
    this.isUnproven = this.mayBeTwin;
    this.current = first;
    this.add(first);
  }

  static async signed(sender: Sender, order: Order, nonce: number, draft: Draft): Promise<Claim> {
    const place = { sender, order, chainId: draft.chainId, nonce };
    return new Claim(place, await sign(place, { ...draft, isCancellation: false }), draft.randomness);
  }

  /** Whether an equal send would be the same bytes. */
  get mayBeTwin(): boolean {
    return this.randomness === "nothing";
  }

  /** The other sends that have had this nonce. */
  get rivals(): Entry[] {
    return this.sender.ledger.at(this.nonce, this.order.id);
  }

  /** Whether its bytes may be on the chain as another process's send. A record cannot say who gave them to a node. */
  get isInDoubt(): boolean {
    return this.isTwinSuspected || (this.isResumed && this.isUnproven);
  }

  /** Makes it known to the manager's other sends. */
  enter(): void {
    this.sender.ledger.enter(this.nonce, this.order.id, this.entry);
  }

  end(): void {
    this.isOver = true;
    this.#onOver?.();
  }

  /** What `work` gives, or undefined as soon as the claim is over. For one caller at a time. */
  unlessOver<Result>(work: Promise<Result>): Promise<Result | undefined> {
    return new Promise((resolve, reject) => {
      this.#onOver = () => resolve(undefined);
      work.then(resolve, reject);
    });
  }

  add(version: Version): void {
    this.versions.set(version.hash, version);
    this.entry.hashes.add(version.hash);
  }

  /** Undefined means that the node took the bytes. */
  async broadcast(version = this.current): Promise<Fault | undefined> {
    this.broadcastAt = performance.now();
    this.broadcastsUnderWay++;
    const fault = await this.sender.account.request("eth_sendRawTransaction", version.raw).then(
      () => undefined,
      (error) => {
        this.error = error;
        return faultOf(error);
      },
    );
    this.broadcastsUnderWay--;
    this.fault = fault;
    if (version === this.current) this.refusals = isRefusal(fault) ? this.refusals + 1 : 0;
    const shouldBeNew = this.isUnproven && (this.isResumed || this.reception === "refused");
    if (shouldBeNew && (fault === "known" || fault === "nonce too low")) this.isTwinSuspected = true;
    if (fault === undefined) this.isUnproven = false;
    if (fault === undefined || fault === "known") this.#markTaken();
    else if (mayBeTaken(fault)) this.markUnsure();
    return fault;
  }

  /** Broadcasts `current`, unless that is a replacement, whose fees could displace what a wallet has put there since. */
  async rebroadcast(): Promise<Fault | undefined> {
    const { account } = this.sender;
    const isOccupied = async (): Promise<boolean> =>
      !(await this.isHeld()) && (await account.nonceAt("pending")) > this.nonce;
    if (this.current !== this.first && (await account.retrying(isOccupied).catch(() => true)))
      return "occupied";
    return this.broadcast();
  }

  /** Whether the node has any of `versions`. It throws if it cannot tell. */
  async isHeld(versions: Iterable<Version> = this.versions.values()): Promise<boolean> {
    for (const { hash } of [...versions].reverse()) {
      if (!(await this.sender.account.isKnown(hash))) continue;
      this.#markTaken();
      return true;
    }
    return false;
  }

  /** Takes note of the account's count of mined transactions, as asked for at `askedAt`. */
  seeCount(count: number, askedAt: number): void {
    if (count <= this.nonce && this.#takenAt <= askedAt) this.reception = "accepted";
  }

  markUnsure(): void {
    if (this.reception === "refused") this.reception = "maybe";
  }

  #markTaken(): void {
    this.markUnsure();
    this.#takenAt = Math.min(this.#takenAt, performance.now());
  }
}
