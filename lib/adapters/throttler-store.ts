import { numberArgument } from "../checks/arguments";
import type { SharedMap } from "../shared/shared-map";
import { mapArgument, type PrefixOptions, prefixOption } from "./arguments";
import { Counter, ownPrefix } from "./counter";
import { prefixed } from "./prefixes";

/** What @nestjs/throttler is told of a request. */
interface ThrottlerRecord {
  /** The client's requests in this window, up to the first that was refused. */
  totalHits: number;
  /** The seconds until its count starts again. */
  timeToExpire: number;
  /** Whether the request is refused. */
  isBlocked: boolean;
  /** The seconds until its block ends, or 0. */
  timeToBlockExpire: number;
}

/**
 * The `storage` for @nestjs/throttler, which gives all the processes that open `map` one count for each client.
 * @example
 * ThrottlerModule.forRoot({ throttlers: [{ ttl: 60_000, limit: 100 }], storage: new ThrottlerStore(hits) });
 */
export class ThrottlerStore {
  readonly #map: SharedMap<number>;
  readonly #prefix: string;

  /** `map` has numbers as values. It stays yours to dispose. */
  constructor(map: SharedMap<number>, options?: PrefixOptions) {
    this.#map = mapArgument(map, "number");
    this.#prefix = ownPrefix(map, prefixOption(options) ?? "nest", []);
  }

  /** Counts a request. The first one over `limit` blocks the client for `blockDuration` ms, if that is above 0. */
  async increment(
    key: string,
    ttl: number,
    limit: number,
    blockDuration: number,
    throttlerName: string,
  ): Promise<ThrottlerRecord> {
    const firstRefused = Math.floor(numberArgument(limit, "limit")) + 1;
    const blocks = numberArgument(blockDuration, "blockDuration") > 0;
    // An app's own `generateKey` may leave the name out of the key.
    const counter = new Counter(this.#map, `${prefixed(this.#prefix, throttlerName)}:`);
    const hit = counter.hit(key, ttl, limit);
    const left = blocks && hit.count === firstRefused ? counter.endIn(key, blockDuration) : hit.ttl;
    const timeToExpire = Math.ceil(left / 1000);
    const isBlocked = hit.count > limit;
    const totalHits = Math.min(hit.count, firstRefused);
    return { totalHits, timeToExpire, isBlocked, timeToBlockExpire: isBlocked ? timeToExpire : 0 };
  }
}
