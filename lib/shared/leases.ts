// The locks and computations that one `SharedMap` object holds.
import { type Handle, type NativeKey, native } from "../binding";
import { answerOf, isYes, postNumber, postSlot } from "../binding/mailbox";
import type { Store } from "../store/store";
import { postValue } from "./writes";

/** What `tryLock` gives. */
export interface SharedLock extends Disposable {
  /** Lets the lock go. Returns false if it had ended already, in which case another may have had it meanwhile. */
  release(): boolean;
}

/** In the order of the addon's `Claim`. */
const claims = ["needless", "granted", "taken"] as const;

/** Those that hold a lease. It would end if they were collected. */
const holders = new Set<Leases>();

export class Leases {
  /** Gives the store, with its clock set. */
  readonly timed: () => Store;
  readonly #owner: Handle<"owner">;
  readonly #slot: number;
  #held = 0;
  #isDisposed = false;
  #lastTicket = 0;

  constructor(timed: () => Store) {
    this.timed = timed;
    this.#owner = native.sharedOwner(timed().readable());
    this.#slot = native.slotOf(this.#owner);
  }

  /** A `ttl` of 0 is none. */
  tryLock(name: NativeKey, ttl: number): SharedLock | undefined {
    const request = this.timed().toWrite(name, "key");
    const ticket = ++this.#lastTicket;
    if (
      !isYes(
        native.sharedTryLock(request, postSlot(1, this.#slot), postNumber(2, ticket), postNumber(3, ttl)),
      )
    )
      return undefined;
    this.#hold();
    let isReleased = false;
    const release = (): boolean => {
      const hadIt = !isReleased && this.giveUp(name, ticket, "lock");
      isReleased = true;
      return hadIt;
    };
    return Object.freeze({ release, [Symbol.dispose]: (): void => void release() });
  }

  /** The ticket for computing `key`, or why there is none: it has a fresh value, or another computes it. */
  claim(key: NativeKey, staleFor: number): number | "needless" | "taken" {
    const request = this.timed().toWrite(key, "key");
    const ticket = ++this.#lastTicket;
    const claim =
      claims[
        answerOf(
          native.sharedClaim(
            request,
            postSlot(1, this.#slot),
            postNumber(2, ticket),
            postNumber(3, staleFor),
          ),
        )
      ];
    if (claim !== "granted") return claim;
    this.#hold();
    return ticket;
  }

  /** Stores a computed value, which has been encoded, unless `key` has changed since it was claimed. */
  settle(key: NativeKey, ticket: number, stored: unknown, ttl: number, staleFor: number): void {
    const request = this.timed().toWrite(key, "key");
    native.sharedSettle(
      request,
      postSlot(1, this.#slot),
      postNumber(2, ticket),
      postValue(3, stored),
      postNumber(4, ttl),
      postNumber(5, staleFor),
    );
  }

  /** Once for each ticket. Gives whether that still had its lease. */
  giveUp(name: NativeKey, ticket: number, kind: "lock" | "computation"): boolean {
    if (this.#isDisposed) return false;
    const request = this.timed().toWrite(name, "key");
    const hadIt = isYes(
      native.sharedGiveUp(
        request,
        postSlot(1, this.#slot),
        postNumber(2, ticket),
        postNumber(3, Number(kind === "lock")),
      ),
    );
    if (--this.#held === 0) holders.delete(this);
    return hadIt;
  }

  /** Ends them all. */
  dispose(): void {
    native.dispose(this.#owner);
    this.#isDisposed = true;
    holders.delete(this);
  }

  #hold(): void {
    this.#held++;
    holders.add(this);
  }
}
