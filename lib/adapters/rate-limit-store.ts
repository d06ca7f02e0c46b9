import { codedError, wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import { warn } from "../checks/warnings";
import { takeBackHit } from "../shared/hits";
import { type TtlOptions, ttlArgument } from "../shared/options";
import type { SharedMap } from "../shared/shared-map";
import { mapArgument, prefixed } from "./arguments";

/** Options for a `RateLimitStore`. */
export interface RateLimitStoreOptions {
  /** Put before each key; `"rl:"` by default. Give each limiter its own, and let none begin with another. */
  prefix?: string;
}

/** A client's count, and when its window ends. */
interface Hits {
  /** Its requests in this window. */
  totalHits: number;
  /** Undefined if something else has made its count permanent. */
  resetTime: Date | undefined;
}

/** The window of each prefix that is in use on a map. */
const windows = new WeakMap<object, Map<string, number>>();

/**
 * A store for express-rate-limit, which gives all the processes that open `map` one count for each client.
 * @example
 * app.use(rateLimit({ windowMs: 60_000, limit: 100, store: new RateLimitStore(hits) }));
 */
export class RateLimitStore {
  /** What is put before each key. */
  readonly prefix: string;
  /** Tells express-rate-limit that other stores see these counts. */
  readonly localKeys: boolean = false;
  readonly #map: SharedMap<number>;
  #window: TtlOptions | undefined;

  /** `map` has numbers as values. It stays yours to dispose. */
  constructor(map: SharedMap<number>, options?: RateLimitStoreOptions) {
    this.#map = mapArgument(map, "number");
    const { prefix = "rl:" } = optionsArgument(options, ["prefix"]);
    if (typeof prefix !== "string") throw wrongType("options.prefix", "a string", prefix);
    this.prefix = prefix;
  }

  /** express-rate-limit calls this with its options. */
  init(options: { windowMs: number }): void {
    const ttl = ttlArgument(options?.windowMs, "options.windowMs");
    const known = windows.get(this.#map) ?? new Map<string, number>();
    if (this.#window === undefined && (known.get(this.prefix) ?? ttl) !== ttl)
      warn(
        `two limiters with different windows count under the prefix "${this.prefix}", so the shorter resets the longer; give each store its own prefix`,
      );
    windows.set(this.#map, known.set(this.prefix, ttl));
    this.#window = { ttl };
  }

  /** The count of a client, if it has a window. */
  get(key: string): Hits | undefined {
    const stored = this.#keyOf(key);
    const count = this.#map.get(stored);
    return count === undefined ? undefined : this.#hits(stored, count);
  }

  /** Counts a request. A client's first one starts its window. */
  increment(key: string): Hits {
    const stored = this.#keyOf(key);
    if (this.#window !== undefined) return this.#hits(stored, this.#map.increment(stored, 1, this.#window));
    throw codedError(
      "ERR_INVALID_ARG_TYPE",
      "the store has no window: pass it to rateLimit() with a windowMs above 0, or call init({ windowMs })",
    );
  }

  /** Takes a request back, if there is one, and leaves the end of the window as it is. */
  decrement(key: string): void {
    takeBackHit(this.#map, this.#keyOf(key));
  }

  /** Forgets a client. */
  resetKey(key: string): void {
    this.#map.delete(this.#keyOf(key));
  }

  /** Forgets every key that has its prefix. */
  async resetAll(): Promise<void> {
    await this.#map.deleteAll({ prefix: this.prefix });
  }

  /** A `keyGenerator` may give a user's id, and the package's own store takes that. */
  #keyOf(key: unknown): string {
    return prefixed(this.prefix, typeof key === "number" || typeof key === "bigint" ? String(key) : key);
  }

  #hits(stored: string, totalHits: number): Hits {
    const left = this.#map.ttlOf(stored) ?? 0;
    return { totalHits, resetTime: left === Infinity ? undefined : new Date(Date.now() + left) };
  }
}
