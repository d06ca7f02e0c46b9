// What every collection has: one handle to a native object, and the rules for when it may be used.
import { type InspectOptions, inspect } from "node:util";
import { type Handle, native } from "../binding";
import { codedError } from "../checks/errors";
import { Adoption } from "./adoption";
import type { FilePath } from "./io/read-file";
import type { Kind } from "./kinds";
import { previewEntries } from "./preview";
import { publish, type SharedSnapshot } from "./sharing";
import { saveSnapshot, serialized } from "./snapshots/write";
import { sweepAfterNextCollection } from "./sweep";

interface State {
  /** Undefined once disposed. */
  handle: Handle | undefined;
  readonly kind: Kind | undefined;
  readOnlyReason: string | undefined;
}

let stateOf: (collection: Collection) => State;

/** The base of every strcell collection. Its strings live outside the JS heap. */
export abstract class Collection {
  readonly #state: State;

  static {
    stateOf = (collection) => collection.#state;
  }

  /** @internal */
  constructor({ handle, kind, readOnlyReason }: Adoption) {
    this.#state = { handle, kind, readOnlyReason };
    sweepAfterNextCollection();
  }

  /** Its entries, in order. */
  abstract [Symbol.iterator](): Iterator<unknown>;

  /** The name of its class. */
  get [Symbol.toStringTag](): string {
    return this.constructor.name;
  }

  /** The bytes of native memory that it holds, counting in full what it shares with clones. */
  memoryUsage(): number {
    return native.memoryUsage(readable(this));
  }

  /**
   * Freezes a snapshot, in O(1), for other threads to `attach` to. Later edits do not change it: the first
   * one copies the collection's arrays.
   * @example
   * const shared = set.share();
   * worker.postMessage(shared.handle);
   */
  share(): SharedSnapshot {
    return publish(readable(this), offHeapKind(this));
  }

  /** Its content as a snapshot, which `deserialize` opens on any platform and in any later release. */
  serialize(): Uint8Array {
    return serialized(readable(this), offHeapKind(this));
  }

  /**
   * Streams a snapshot of its content, as that is now, to a file, which is replaced atomically. It may be
   * edited or disposed meanwhile.
   */
  async save(path: FilePath): Promise<void> {
    await saveSnapshot(readable(this), offHeapKind(this), path);
  }

  /**
   * Frees its memory now rather than after a garbage collection. Any later use is `ERR_DISPOSED`, but
   * disposing again does nothing. Clones, views and tables made from it stay valid.
   */
  dispose(): void {
    const state = this.#state;
    if (state.handle !== undefined) native.dispose(state.handle);
    state.handle = undefined;
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  [inspect.custom](depth: number, options: InspectOptions): string {
    const { handle } = #state in this ? this.#state : { handle: undefined };
    const { name } = this.constructor;
    if (handle === undefined) return `${name} <disposed>`;
    return `${name}(${native.entryCount(handle)})${depth < 0 ? "" : ` ${previewEntries(this, handle, depth, options)}`}`;
  }
}

/** The addon checks the handle's type, so a wrong `H` is a `TypeError`. */
export function readable<H extends Handle>(collection: Collection): H {
  const { handle } = stateOf(collection);
  if (handle !== undefined) return handle as H;
  throw codedError("ERR_DISPOSED", `the ${collection.constructor.name} has been disposed`);
}

export function writable<H extends Handle>(collection: Collection): H {
  const handle = readable<H>(collection);
  const { readOnlyReason } = stateOf(collection);
  if (readOnlyReason === undefined) return handle;
  throw codedError("ERR_READ_ONLY", `the ${collection.constructor.name} is read-only ${readOnlyReason}`);
}

/** `reason` ends the sentence "It is read-only…". Undefined makes it writable again. */
export function setReadOnly(collection: Collection, reason: string | undefined): void {
  stateOf(collection).readOnlyReason = reason;
}

export function kindOf(collection: Collection): Kind | undefined {
  return stateOf(collection).kind;
}

function offHeapKind(collection: Collection): Kind {
  const kind = kindOf(collection);
  if (kind !== undefined) return kind;
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    'a StringMap of JS values cannot leave this thread; make it with { values: "number" } or { values: "string" }',
  );
}

/** The storage for a writable copy, in O(1). */
export function cloned(collection: Collection): Adoption {
  return new Adoption(native.clone(readable(collection)), kindOf(collection));
}

/** Frees a writable collection's storage, and gives it what `create` returns instead. */
export function replaceStorage(collection: Collection, create: () => Handle): void {
  const old = writable(collection);
  stateOf(collection).handle = create();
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
