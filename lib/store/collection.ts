import { type InspectOptions, inspect } from "node:util";
import { native } from "../binding";
import { hasCode } from "../checks/errors";
import { refuseExtra } from "../checks/extra-arguments";
import { requireTextToRepair } from "../codecs/options";
import { Content, comparableOrDisposed, listedOrDigested } from "./content";
import { countOf } from "./measures";
import { previewEntries } from "./preview";
import type { Store } from "./store";

export const comparable = Symbol("comparable");
export const asItIsNow = Symbol("asItIsNow");

let readStore!: (collection: Collection) => Store;

/** The base of every strcell collection. Its strings live outside the JS heap. */
export abstract class Collection {
  readonly #store: Store;
  /** @internal */
  readonly _content: Content = new Content(this);

  static {
    readStore = (collection) => collection.#store;
  }

  /** @internal */
  constructor(store: Store) {
    this.#store = store;
    store.face = this;
  }

  /** Its entries, in order. */
  abstract [Symbol.iterator](): Iterator<unknown>;

  /** @internal A copy in O(1), from a collection that another may have to read through its iterator. */
  [asItIsNow]?(): Collection;

  /** @internal Its content, in a form that is deeply equal only for equal content. */
  [comparable](): unknown {
    return listedOrDigested(this as Iterable<unknown>);
  }

  /** @internal */
  [comparableOrDisposed](): unknown {
    return this.#store.isDisposed ? "disposed" : this[comparable]();
  }

  /**
   * From now on, puts U+FFFD for a lone surrogate in any text that it is given, in look-ups too, instead of
   * throwing. So do the collections that its methods make.
   */
  repairAlways(): this {
    refuseExtra("repairAlways", 0, arguments);
    requireTextToRepair(this.#store, "repairAlways");
    this.#store.repairs = true;
    return this;
  }

  /** The name of its class. */
  get [Symbol.toStringTag](): string {
    return this.constructor.name;
  }

  /** The bytes of native memory that it holds, its handle's included, counting in full what it shares with clones. */
  memoryUsage(): number {
    return native.memoryUsage(this.#store.readable());
  }

  /**
   * Frees its memory, without waiting for a garbage collection; a large one on another thread. Any later use is `ERR_DISPOSED`, but
   * disposing again does nothing. Clones, views and tables made from it stay valid.
   */
  dispose(): void {
    this.#store.dispose();
  }

  /** The same as `dispose`, for `using`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  [inspect.custom](depth: number, options: InspectOptions): string {
    const { name } = this.constructor;
    if (!(#store in this) || this.#store.isDisposed) return `${name} <disposed>`;
    try {
      const count = countOf(this.#store);
      return `${name}(${count})${depth < 0 ? "" : ` ${previewEntries(this, this.#store.keys, count, depth, options)}`}`;
    } catch (error) {
      // Logging a collection is what someone does when its file has gone wrong.
      if (hasCode(error, "ERR_CORRUPTED") || hasCode(error, "ERR_BAD_SNAPSHOT") || hasCode(error, "ERR_BUSY"))
        return `${name} <${error.code}>`;
      throw error;
    }
  }
}

/** V8 calls a constant without first checking what it is. */
export const storeOf: (collection: Collection) => Store = readStore;
