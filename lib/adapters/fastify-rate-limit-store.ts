import type { SharedMap } from "../shared/shared-map";
import { mapArgument, type PrefixOptions, prefixOption } from "./arguments";
import { callBack, type StoreCallback } from "./callbacks";
import { type Count, Counter, ownPrefix } from "./counter";

/** Takes a client's count, and the ms that are left of its window. */
type CountCallback = StoreCallback<{ current: number; ttl: number }>;

/** What @fastify/rate-limit makes for each of its limiters. */
export interface FastifyRateLimitStore {
  /** Counts a request. */
  incr(key: string, callback: CountCallback, timeWindow: number, max: number): void;
  /** Gives the count, and leaves it. */
  read(key: string, callback: CountCallback): void;
  /** Takes a request back. */
  decr(key: string, callback: CountCallback): void;
  /** The store of a route that has its own limit. */
  child(settings: object): FastifyRateLimitStore;
}

interface Settings {
  timeWindow?: unknown;
  max?: unknown;
  continueExceeding?: boolean;
  exponentialBackoff?: boolean;
  routeInfo?: { method?: unknown; url?: unknown };
}

/**
 * The `store` for @fastify/rate-limit, which gives all the processes that open `map` one count for each client. It is
 * a class, since the plugin makes the instances. `map` has numbers as values, and stays yours to dispose.
 * @example
 * await app.register(rateLimit, { max: 100, timeWindow: 60_000, store: fastifyRateLimitStore(hits) });
 */
export function fastifyRateLimitStore(
  map: SharedMap<number>,
  options?: PrefixOptions,
): new (
  settings: object,
) => FastifyRateLimitStore {
  mapArgument(map, "number");
  const prefix = prefixOption(options) ?? "fastify";

  return class Store implements FastifyRateLimitStore {
    readonly #settings: Settings;
    readonly #counter: Counter;

    constructor(settings: Settings) {
      const { timeWindow, max, routeInfo } = settings;
      const route = routeInfo?.url === undefined ? [] : [routeInfo.method, routeInfo.url];
      this.#settings = settings;
      this.#counter = new Counter(map, ownPrefix(map, prefix, [timeWindow, max, ...route]));
    }

    incr(key: string, callback: CountCallback, timeWindow: number, max: number): void {
      const { continueExceeding, exponentialBackoff } = this.#settings;
      answer(callback, () => {
        const hit = this.#counter.hit(key, timeWindow, max);
        if (hit.count <= max || timeWindow === 0 || !(continueExceeding || exponentialBackoff)) return hit;
        const factor = continueExceeding ? 1 : 2 ** (hit.count - max - 1);
        return { count: hit.count, ttl: this.#counter.endIn(key, timeWindow * factor) };
      });
    }

    read(key: string, callback: CountCallback): void {
      answer(callback, () => this.#counter.read(key));
    }

    decr(key: string, callback: CountCallback): void {
      answer(callback, () => {
        this.#counter.takeBack(key);
        return this.#counter.read(key);
      });
    }

    child(settings: Settings): Store {
      return new Store(settings);
    }
  };
}

/** The `ttl` goes into a header, so it has to be finite. */
function answer(callback: CountCallback, work: () => Count | undefined): void {
  callBack(callback, () => {
    const { count = 0, ttl = 0 } = work() ?? {};
    return { current: count, ttl: Math.min(ttl, Number.MAX_SAFE_INTEGER) };
  });
}
