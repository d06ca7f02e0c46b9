import { codedError } from "../checks/errors";
import { ttlArgument } from "../shared/options";
import type { SharedMap } from "../shared/shared-map";
import { mapArgument, prefixOption } from "./arguments";
import { type Count, Counter, ownPrefix } from "./counter";

/** Options for a `RateLimitStore`. */
export interface RateLimitStoreOptions {
  /** Put before each key. Limiters with one prefix share their counts. By default each gets its own. */
  prefix?: string;
}

/** A client's count, and when its window ends. */
interface Hits {
  /** Its requests in this window. */
  totalHits: number;
  /** Undefined if it never ends. */
  resetTime: Date | undefined;
}

/** The window of each prefix that is in use on an opening. */
const windows = new WeakMap<object, Map<string, number>>();

/**
 * A store for express-rate-limit, which gives all the processes that open `map` one count for each client.
 * @example
 * app.use(rateLimit({ windowMs: 60_000, limit: 100, store: new RateLimitStore(hits) }));
 */
export class RateLimitStore {
  /** Tells express-rate-limit that other stores see these counts. */
  readonly localKeys: boolean = false;
  readonly #map: SharedMap<number>;
  #prefix: string | undefined;
  #limiter: { windowMs: number; limit: number } | undefined;

  /** `map` has numbers as values. It stays yours to dispose. */
  constructor(map: SharedMap<number>, options?: RateLimitStoreOptions) {
    this.#map = mapArgument(map, "number");
    this.#prefix = prefixOption(options);
  }

  /** What is put before each key. A store that was given none has its own from `init` on. */
  get prefix(): string {
    return this.#prefix ?? "";
  }

  /**
   * express-rate-limit calls this with its options.
   * @throws TypeError if this store, or another with its prefix, already counts in a window of another length.
   */
  init(options: { windowMs: number; limit?: unknown }): void {
    const windowMs = ttlArgument(options?.windowMs, "options.windowMs");
    // A store is not told what a function gives. Every client that was refused has made two requests.
    const limit = ["number", "string"].includes(typeof options.limit) ? Number(options.limit) : 2;
    this.#prefix ??= ownPrefix(this.#map, "rl", [windowMs, limit]);
    const known = windows.get(this.#map) ?? new Map<string, number>();
    if ((known.get(this.#prefix) ?? windowMs) !== windowMs) {
      const message = `limiters with different windows cannot share the prefix "${this.#prefix}"; give each its own store, with another prefix or none`;
      throw codedError("ERR_INVALID_ARG_TYPE", message, { option: "prefix" });
    }
    windows.set(this.#map, known.set(this.#prefix, windowMs));
    this.#limiter = { windowMs, limit };
  }

  /** The count of a client, if it has a window. */
  get(key: string): Hits | undefined {
    const count = this.#counter().read(key);
    return count && hitsOf(count);
  }

  /** Counts a request. A client's first one starts its window. */
  increment(key: string): Hits {
    const { windowMs, limit } = this.#limiter ?? notStarted();
    return hitsOf(this.#counter().hit(key, windowMs, limit));
  }

  /** Takes a request back, if there is one, and leaves the end of the window as it is. */
  decrement(key: string): void {
    this.#counter().takeBack(key);
  }

  /** Forgets a client. */
  resetKey(key: string): void {
    this.#counter().forget(key);
  }

  /** Forgets every key that has its prefix. */
  async resetAll(): Promise<void> {
    await this.#map.deleteAll({ prefix: this.#prefix ?? notStarted() });
  }

  /** With a prefix, a script can read and reset counts without being a limiter. */
  #counter(): Counter {
    return new Counter(this.#map, this.#prefix ?? notStarted());
  }
}

function hitsOf({ count, ttl }: Count): Hits {
  return { totalHits: count, resetTime: ttl === Infinity ? undefined : new Date(Date.now() + ttl) };
}

function notStarted(): never {
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    "the store has no window: pass it to rateLimit(), which logs why if it cannot start it, or call init({ windowMs })",
  );
}
