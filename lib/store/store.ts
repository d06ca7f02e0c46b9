import { type Handle, type NativeText, native, type Posted } from "../binding";
import { postSlot, postStringKey } from "../binding/mailbox";
import { codedError } from "../checks/errors";
import { type KeyCodec, needsText, type Postable, postKey, textKeys } from "../codecs/keys";
import type { Codecs } from "../codecs/options";
import type { Column } from "../codecs/storage";
import type { ValueCodec } from "../codecs/value-codec";
import { textArgument } from "../values/text/value";
import type { Kind } from "./kinds";
import { sweepAfterNextCollection } from "./sweep";

function nameOf({ face, kind }: Store): string {
  return face?.constructor.name ?? kind.className;
}

/** A handle to one native object, what that holds, and the rules for when it may be used. */
export class Store implements Codecs {
  readonly kind: Kind;
  readonly keys: KeyCodec;
  readonly values: ValueCodec;
  column: Column;
  /** The collection that is its face, once it has one. */
  face: object | undefined;
  /** Only `repairAlways` sets it: the `lossy` of the call that made the store ends with that call. */
  repairs = false;
  /** Ends the sentence "It is read-only…". */
  readOnlyReason: string | undefined;
  /** Changes whenever the content may have, so that an iterator knows to drop what it has read ahead. */
  revision = 0;
  /** Undefined once disposed. */
  #handle: Handle | undefined;
  /** The number that stands for the handle in the mailbox. */
  #slot: number;

  constructor(handle: Handle, kind: Kind, { keys, values }: Omit<Codecs, "repairs">, column?: Column) {
    this.kind = kind;
    this.keys = keys;
    this.values = values;
    this.column = column ?? values.storage.createColumn();
    this.#handle = handle;
    this.#slot = native.slotOf(handle);
    sweepAfterNextCollection();
  }

  get isDisposed(): boolean {
    return this.#handle === undefined;
  }

  /** The addon checks the handle's type, so a wrong `H` is a `TypeError`. */
  readable<H extends Handle>(): H {
    if (this.#handle !== undefined) return this.#handle as H;
    throw codedError("ERR_DISPOSED", `the ${nameOf(this)} has been disposed`);
  }

  writable<H extends Handle>(): H {
    const handle = this.readable<H>();
    this.revision++;
    if (this.readOnlyReason === undefined) return handle;
    throw codedError("ERR_READ_ONLY", `the ${nameOf(this)} is read-only ${this.readOnlyReason}`);
  }

  /** The handle, for a use that has no meaning for bytes. */
  readableText<H extends Handle>(use: string): H {
    if (this.keys.isBytes) throw needsText(use);
    return this.readable();
  }

  /** A key to store or look up. The result lasts as that of `textArgument` does. */
  key(value: unknown, name: string): NativeText {
    return this.keys.accept(value, name, this.repairs);
  }

  /** The same for text that is not a key. */
  text(value: unknown, name: string): NativeText {
    return textArgument(value, name, this.repairs);
  }

  /** A key for the mailbox. The commonest kind needs no codec. */
  postable(key: unknown, name: string, repairs = this.repairs): Postable {
    const { keys } = this;
    return typeof key === "string" && keys === textKeys && !repairs ? key : keys.postable(key, name, repairs);
  }

  /** The first argument of a posted call that has no key. */
  slotToRead(): Posted<"slot"> {
    this.readable();
    return postSlot(0, this.#slot);
  }

  slotToWrite(): Posted<"slot"> {
    this.writable();
    return postSlot(0, this.#slot);
  }

  /** Whether `key` can be posted with no further check, as most can. */
  #isPlain(key: unknown): key is string {
    return typeof key === "string" && this.keys === textKeys && !this.repairs && this.#handle !== undefined;
  }

  /** The argument for a call that looks `key` up. No other code may run before that call. */
  toRead(key: unknown, name: string): Posted {
    if (this.#isPlain(key)) return postStringKey(this.#slot, key);
    const checked = this.postable(key, name);
    this.readable();
    return postKey(this.#slot, checked);
  }

  /** The same for a call that edits. */
  toWrite(key: unknown, name: string): Posted {
    if (!this.#isPlain(key) || this.readOnlyReason !== undefined)
      return this.postToWrite(this.postable(key, name));
    this.revision++;
    return postStringKey(this.#slot, key);
  }

  /** The same for a key that its codec has checked. */
  postToWrite(checked: Postable): Posted {
    this.writable();
    return postKey(this.#slot, checked);
  }

  /** The same content under the default rules, in O(1). */
  copy(kind = this.kind): Store {
    return new Store(native.clone(this.readable()), kind, this, this.column.clone());
  }

  /** A writable copy that repairs if this does, in O(1). */
  clone(kind = this.kind): Store {
    return this.bequeath(this.copy(kind));
  }

  /** The store for what the addon has made of this one. */
  derived(handle: Handle, kind = this.kind, values = this.values): Store {
    return this.bequeath(new Store(handle, kind, { keys: this.keys, values }));
  }

  /** Passes `repairAlways` on to a store that one of its methods has made. */
  bequeath(heir: Store): Store {
    heir.repairs = this.repairs;
    return heir;
  }

  /** Frees its content, and takes what `create` returns instead. */
  replace(create: () => Handle): void {
    const old = this.writable();
    this.#handle = create();
    this.#slot = native.slotOf(this.#handle);
    this.column = this.values.storage.createColumn();
    native.dispose(old);
  }

  /** Runs `work`, during which any edit throws. */
  whileReadOnly<Result>(reason: string, work: () => Result): Result {
    const before = this.readOnlyReason;
    this.readOnlyReason ??= reason;
    try {
      return work();
    } finally {
      this.readOnlyReason = before;
    }
  }

  /** Runs `fill` on a new store, and frees that at once if it throws. */
  filled(fill: (store: Store) => void): Store {
    try {
      fill(this);
      return this;
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Like `filled`, for work that takes a while. */
  async filledAsync(fill: (store: Store) => Promise<void>): Promise<Store> {
    try {
      await fill(this);
      return this;
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Runs `work` on a temporary store, and then frees that. */
  usedUp<Result>(work: (store: Store) => Result): Result {
    try {
      return work(this);
    } finally {
      this.dispose();
    }
  }

  dispose(): void {
    if (this.#handle !== undefined) native.dispose(this.#handle);
    this.#handle = undefined;
    this.column = this.values.storage.createColumn();
    this.revision++;
  }
}
