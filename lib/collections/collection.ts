// What every collection has: one handle to a native object, and the rules for when it may be used.
import { type Handle, native } from "../binding";
import { codedError } from "../checks/errors";
import { sweepAfterNextCollection } from "./sweep";

/** Passed to a collection's constructor in place of its values, to wrap storage that exists already. */
export class Adoption<H extends Handle> {
  constructor(readonly handle: H) {}
}

let handleOf: (collection: Collection) => Handle | undefined;
let setHandle: (collection: Collection, handle: Handle) => void;
let readOnlyReasonOf: (collection: Collection) => string | undefined;
let setReadOnlyReason: (collection: Collection, reason: string | undefined) => void;

/** The base of every strcell collection. Its strings live outside the JS heap. */
export abstract class Collection {
  /** Undefined once disposed. */
  #handle: Handle | undefined;
  #readOnlyReason: string | undefined;

  static {
    handleOf = (collection) => collection.#handle;
    setHandle = (collection, handle) => {
      collection.#handle = handle;
    };
    readOnlyReasonOf = (collection) => collection.#readOnlyReason;
    setReadOnlyReason = (collection, reason) => {
      collection.#readOnlyReason = reason;
    };
  }

  /** @internal */
  constructor(handle: Handle) {
    this.#handle = handle;
    sweepAfterNextCollection();
  }

  /** The bytes of native memory that it holds, counting in full what it shares with clones. */
  memoryUsage(): number {
    return native.memoryUsage(readable(this));
  }

  /**
   * Frees its memory now rather than after a garbage collection. Any later use is `ERR_DISPOSED`, but
   * disposing again does nothing. Clones, views and tables made from it stay valid.
   */
  dispose(): void {
    if (this.#handle !== undefined) native.dispose(this.#handle);
    this.#handle = undefined;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}

export function isDisposed(collection: Collection): boolean {
  return handleOf(collection) === undefined;
}

/** The addon checks the handle's type, so a wrong `H` is a `TypeError`. */
export function readable<H extends Handle>(collection: Collection): H {
  const handle = handleOf(collection);
  if (handle !== undefined) return handle as H;
  throw codedError("ERR_DISPOSED", `the ${collection.constructor.name} has been disposed`);
}

export function writable<H extends Handle>(collection: Collection): H {
  const handle = readable<H>(collection);
  const reason = readOnlyReasonOf(collection);
  if (reason === undefined) return handle;
  throw codedError("ERR_READ_ONLY", `the ${collection.constructor.name} is read-only ${reason}`);
}

/** `reason` ends the sentence "It is read-only…". Undefined makes it writable again. */
export function setReadOnly(collection: Collection, reason: string | undefined): void {
  setReadOnlyReason(collection, reason);
}

/** Frees a writable collection's storage, and gives it what `create` returns instead. */
export function replaceStorage(collection: Collection, create: () => Handle): void {
  const old = writable(collection);
  setHandle(collection, create());
  native.dispose(old);
}

/** Runs `fill` on a new collection, and frees that at once if it throws. */
export function filled<C extends Collection>(collection: C, fill: (collection: C) => void): C {
  try {
    fill(collection);
    return collection;
  } catch (error) {
    collection.dispose();
    throw error;
  }
}
