// Computing a key's value once among all processes. Whoever has the key's lease computes, and the others look again
// from time to time, since nothing wakes an event loop from another process.
import type { NativeKey } from "../binding";
import { numberArgument } from "../checks/arguments";
import { hasCode, outOfRange, wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import { jsonValues } from "../codecs/values/json";
import { type AbortOptions, signalArgument, unlessAborted } from "../io/abort";
import type { Leases } from "./leases";
import { type TtlOptions, ttlArgument } from "./options";
import { peek } from "./walks";

/** Options for `getOrCompute`. */
export interface ComputeOptions extends TtlOptions, AbortOptions {
  /** For how many ms after its `ttl` the entry stays, and is given out while one caller refreshes it. */
  staleFor?: number;
}

/** The same, checked. A `ttl` of 0 was not given. */
interface Terms {
  ttl: number;
  staleFor: number;
  signal: AbortSignal | undefined;
}

const optionNames = ["ttl", "staleFor", "signal"] as const;

export function termsOf(options: ComputeOptions | undefined): Terms {
  const { ttl, staleFor = 0, signal } = optionsArgument(options, optionNames);
  if (!(numberArgument(staleFor, "options.staleFor") >= 0))
    throw outOfRange("options.staleFor", "a number of milliseconds, from 0", staleFor);
  return {
    ttl: ttl === undefined ? 0 : ttlArgument(ttl, "options.ttl"),
    staleFor: Math.ceil(staleFor),
    signal: signalArgument(signal),
  };
}

const longestPause = 20;

export class Computations {
  readonly #leases: Leases;
  /** For each key that is waited for, what ends the pause of all who wait in this thread. */
  readonly #pauses = new Map<string, { over: Promise<void>; end(failure?: unknown): void }>();

  constructor(leases: Leases) {
    this.#leases = leases;
  }

  /** For a key that was absent or stale a moment ago. */
  async valueFor(key: NativeKey, compute: () => unknown, terms: Terms): Promise<unknown> {
    for (let pause = 1; ; pause = Math.min(1.25 * pause, longestPause)) {
      const before = peek(this.#leases.timed(), key);
      const claim = this.#leases.claim(key, terms.staleFor);
      if (typeof claim === "number") {
        const result = this.#run(key, claim, compute, terms);
        if (before === undefined) return result;
        // The old value stands until its time is up, and then a failure reaches a caller.
        result.catch(() => {});
      }
      const value = claim === "needless" ? peek(this.#leases.timed(), key) : before;
      if (value !== undefined) return value;
      if (claim === "taken") await unlessAborted(this.#pause(key, pause), terms.signal);
    }
  }

  async #run(key: NativeKey, ticket: number, compute: () => unknown, terms: Terms): Promise<unknown> {
    try {
      return this.#store(key, ticket, await unlessAborted(Promise.resolve(compute()), terms.signal), terms);
    } finally {
      this.#giveUp(key, ticket);
    }
  }

  /** Gives the value as it is stored, so that a date in JSON is a string for this caller as for the others. */
  #store(key: NativeKey, ticket: number, value: unknown, { ttl, staleFor }: Terms): unknown {
    try {
      const { values, repairs } = this.#leases.timed();
      if (value === undefined && values === jsonValues)
        throw wrongType("the computed value", "one that JSON can hold; give null for none", value);
      const encoded = values.encode(value, "the computed value", repairs);
      const stored = encoded instanceof Uint8Array ? new Uint8Array(encoded) : encoded;
      this.#leases.settle(key, ticket, stored, ttl, staleFor);
      return values.decode(
        values.isText && stored instanceof Uint8Array ? Buffer.from(stored).toString() : stored,
      );
    } catch (error) {
      // Each of those who wait here would do the work again, only to fail the same way.
      this.#pauses.get(idOf(key))?.end(error);
      throw error;
    }
  }

  /** A computation has no deadline, so one that stayed claimed would keep every caller waiting. */
  #giveUp(key: NativeKey, ticket: number): void {
    try {
      this.#leases.giveUp(key, ticket, "computation");
      this.#pauses.get(idOf(key))?.end();
    } catch (error) {
      if (hasCode(error, "ERR_BUSY")) setTimeout(() => this.#giveUp(key, ticket), 1000).unref();
    }
  }

  #pause(key: NativeKey, ms: number): Promise<void> {
    const id = idOf(key);
    const known = this.#pauses.get(id);
    if (known !== undefined) return known.over;
    let end!: (failure?: unknown) => void;
    const over = new Promise<void>((resolve, reject) => {
      const timer = setTimeout(() => end(), ms);
      end = (failure) => {
        clearTimeout(timer);
        this.#pauses.delete(id);
        if (failure === undefined) resolve();
        else reject(failure);
      };
    });
    this.#pauses.set(id, { over, end });
    return over;
  }
}

function idOf(key: NativeKey): string {
  return typeof key === "string" ? key : Buffer.from(key).toString("latin1");
}
