// What every collection has: one handle to a native object, and the rules for when it may be used.

import { type InspectOptions, inspect } from "node:util";
import { type Handle, type NativeText, native, type Posted } from "../binding";
import { codedError, hasCode } from "../checks/errors";
import { textArgument } from "../text/value";
import { Adoption } from "./adoption";
import { Content, listedOrDigested } from "./content";
import { type KeyRules, keyArgument, needsText, postableKey } from "./key-rules";
import { type Kind, kinds } from "./kinds";
import { post } from "./mailbox";
import { previewEntries } from "./preview";
import { sweepAfterNextCollection } from "./sweep";

interface State extends KeyRules {
  /** Undefined once disposed. */
  handle: Handle | undefined;
  /** The number that stands for the handle in the mailbox. */
  slot: number;
  readonly kind: Kind | undefined;
  readOnlyReason: string | undefined;
  /** Changes whenever the content may have, so that an iterator knows to drop what it has read ahead. */
  revision: number;
  repairs: boolean;
  /** How often its storage has been replaced. */
  clearings: number;
}

export const isKeySet = Symbol("isKeySet");
export const comparable = Symbol("comparable");

let readState!: (collection: NativeCollection) => State;

/** The base of every strcell collection. Its strings live outside the JS heap. */
export abstract class NativeCollection {
  readonly #state: State;
  /** @internal */
  readonly _content: Content = new Content(() =>
    this.#state.handle === undefined ? "disposed" : this[comparable](),
  );

  static {
    readState = (collection) => collection.#state;
  }

  /** @internal */
  constructor({ handle, kind, holdsBytes, readOnlyReason, repairs }: Adoption) {
    this.#state = {
      handle,
      slot: native.slotOf(handle),
      kind,
      holdsBytes,
      readOnlyReason,
      repairs,
      revision: 0,
      clearings: 0,
    };
    sweepAfterNextCollection();
  }

  /** Its entries, in order. */
  abstract [Symbol.iterator](): Iterator<unknown>;

  /** @internal Whether it iterates over distinct strings, which the addon can read and look up. */
  get [isKeySet](): boolean {
    return this.#state.kind === kinds.set || this.#state.kind === kinds.interner;
  }

  /** @internal Its content, in a form that is deeply equal only for equal content. */
  [comparable](): unknown {
    return listedOrDigested(this as Iterable<unknown>);
  }

  /**
   * From now on, puts U+FFFD for a lone surrogate in any text that it is given, in look-ups too, instead of
   * throwing. So do the collections that its methods make.
   */
  repairAlways(): this {
    if (this.#state.holdsBytes && this.#state.kind !== kinds.stringMap) throw needsText("repairAlways");
    this.#state.repairs = true;
    return this;
  }

  /** The name of its class. */
  get [Symbol.toStringTag](): string {
    return this.constructor.name;
  }

  /** The bytes of native memory that it holds, counting in full what it shares with clones. */
  memoryUsage(): number {
    return native.memoryUsage(readable(this));
  }

  /**
   * Frees its memory, without waiting for a garbage collection; a large one on another thread. Any later use is `ERR_DISPOSED`, but
   * disposing again does nothing. Clones, views and tables made from it stay valid.
   */
  dispose(): void {
    const state = this.#state;
    if (state.handle !== undefined) native.dispose(state.handle);
    state.handle = undefined;
    state.revision++;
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
    try {
      return `${name}(${native.entryCount(handle)})${depth < 0 ? "" : ` ${previewEntries(this, handle, holdsBytes(this), depth, options)}`}`;
    } catch (error) {
      // Logging a frozen collection is what someone does when its file has gone wrong.
      if (hasCode(error, "ERR_CORRUPTED") || hasCode(error, "ERR_BAD_SNAPSHOT"))
        return `${name} <${error.code}>`;
      throw error;
    }
  }
}

// V8 calls a constant without first checking what it is.
const stateOf = readState;

/** The addon checks the handle's type, so a wrong `H` is a `TypeError`. */
export function readable<H extends Handle>(collection: NativeCollection): H {
  const { handle } = stateOf(collection);
  if (handle !== undefined) return handle as H;
  throw codedError("ERR_DISPOSED", `the ${collection.constructor.name} has been disposed`);
}

export function writable<H extends Handle>(collection: NativeCollection): H {
  const handle = readable<H>(collection);
  const state = stateOf(collection);
  state.revision++;
  if (state.readOnlyReason === undefined) return handle;
  throw codedError(
    "ERR_READ_ONLY",
    `the ${collection.constructor.name} is read-only ${state.readOnlyReason}`,
  );
}

/** Text for `collection` that is not a key. The result lasts as that of `textArgument` does. */
export function textFor(collection: NativeCollection, value: unknown, name: string): NativeText {
  return textArgument(value, name, stateOf(collection).repairs);
}

/** A key for `collection` to store or look up. The result lasts as long. */
export function keyFor(collection: NativeCollection, value: unknown, name: string): NativeText {
  return keyArgument(value, name, stateOf(collection));
}

export function rulesOf(collection: NativeCollection): KeyRules {
  return stateOf(collection);
}

export function holdsBytes(collection: NativeCollection): boolean {
  return stateOf(collection).holdsBytes;
}

/** The storage, for a use that has no meaning for bytes. */
export function readableText<H extends Handle>(collection: NativeCollection, use: string): H {
  if (holdsBytes(collection)) throw needsText(use);
  return readable(collection);
}

/** The addon would mix the keys of two collections, and so put invalid UTF-8 among text. */
export function requireSameKeys(source: unknown, name: string, rules: KeyRules): void {
  if (!(source instanceof NativeCollection) || holdsBytes(source) === rules.holdsBytes) return;
  const [wanted, given] = rules.holdsBytes
    ? ["bytes", "text"]
    : ["text", 'bytes, which needs { keys: "bytes" }'];
  throw codedError("ERR_INVALID_ARG_TYPE", `${name} must hold ${wanted}; received a collection of ${given}`);
}

/** The storage of a new collection that is made from `source`. */
export function derived(source: NativeCollection, handle: Handle, kind = kindOf(source)): Adoption {
  return new Adoption(handle, kind, holdsBytes(source), undefined, rulesOf(source).repairs);
}

/** The argument for a call that looks `key` up. No other code may run before that call. */
export function toRead(collection: NativeCollection, key: unknown, name: string): Posted {
  const state = stateOf(collection);
  const checked = postableKey(key, name, state);
  readable(collection);
  return post(state.slot, checked);
}

/** The same for a call that edits. */
export function toWrite(collection: NativeCollection, key: unknown, name: string): Posted {
  const state = stateOf(collection);
  const checked = postableKey(key, name, state);
  writable(collection);
  return post(state.slot, checked);
}

export function clearingsOf(collection: NativeCollection): number {
  return stateOf(collection).clearings;
}

export function revisionOf(collection: NativeCollection): number {
  return stateOf(collection).revision;
}

/** `reason` ends the sentence "It is read-only…". Undefined makes it writable again. */
export function setReadOnly(collection: NativeCollection, reason: string | undefined): void {
  stateOf(collection).readOnlyReason = reason;
}

/** Runs `work`, during which any edit throws. */
export function whileReadOnly<Result>(
  collection: NativeCollection,
  reason: string,
  work: () => Result,
): Result {
  const state = stateOf(collection);
  const before = state.readOnlyReason;
  state.readOnlyReason ??= reason;
  try {
    return work();
  } finally {
    state.readOnlyReason = before;
  }
}

export function kindOf(collection: NativeCollection): Kind | undefined {
  return stateOf(collection).kind;
}

/** The storage of a set, an interner or a frozen set; undefined for anything else. */
export function keySetOf(value: unknown): Handle | undefined {
  return value instanceof NativeCollection && value[isKeySet] ? readable(value) : undefined;
}

/** The storage for a writable copy, in O(1). */
export function cloned(collection: NativeCollection): Adoption {
  return derived(collection, native.clone(readable(collection)));
}

/** Frees a writable collection's storage, and gives it what `create` returns instead. */
export function replaceStorage(collection: NativeCollection, create: () => Handle): void {
  const old = writable(collection);
  const state = stateOf(collection);
  state.handle = create();
  state.slot = native.slotOf(state.handle);
  state.clearings++;
  native.dispose(old);
}

/** Like `filled`, for work that takes a while. */
export async function filledAsync<C extends NativeCollection>(
  collection: C,
  fill: (collection: C) => Promise<void>,
): Promise<C> {
  try {
    await fill(collection);
    return collection;
  } catch (error) {
    collection.dispose();
    throw error;
  }
}

/** Runs `fill` on a new collection, and frees that at once if it throws. */
export function filled<C extends NativeCollection>(collection: C, fill: (collection: C) => void): C {
  try {
    fill(collection);
    return collection;
  } catch (error) {
    collection.dispose();
    throw error;
  }
}
