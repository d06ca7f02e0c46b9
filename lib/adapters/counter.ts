// What every rate limiter counts with: a fixed window for each client, from its first request.
import { loadCrypto } from "../binding/late-modules";
import { countHit, takeBackHit } from "../shared/hits";
import { ttlArgument } from "../shared/options";
import type { SharedMap } from "../shared/shared-map";

/** A client's requests in its window, and the ms that are left of that. */
export interface Count {
  count: number;
  ttl: number;
}

/** How many limiters of each name an opening has had. */
const namesakes = new WeakMap<object, Map<string, number>>();

/**
 * A prefix that is the same in every process that runs the same code, and that no other limiter on this opening has.
 * The order of their making tells apart only those whose `settings` are equal.
 */
export function ownPrefix(map: SharedMap<number>, start: string, settings: unknown[]): string {
  const name = start + JSON.stringify(settings).slice(1, -1);
  const counts = namesakes.get(map) ?? new Map<string, number>();
  const place = (counts.get(name) ?? 0) + 1;
  namesakes.set(map, counts.set(name, place));
  return `${name}#${place}:`;
}

/** One limiter's counts. A client is whatever the app made of a request, so none is refused: it would go uncounted. */
export class Counter {
  readonly #map: SharedMap<number>;
  readonly #prefix: string;

  constructor(map: SharedMap<number>, prefix: string) {
    this.#map = map;
    this.#prefix = prefix;
  }

  /** Counts a request. A client that has reached `limit` is spared by eviction. */
  hit(client: unknown, windowMs: number, limit: number): Count {
    if (windowMs === 0) return { count: 1, ttl: 0 };
    return countHit(this.#map, this.#keyOf(client), ttlArgument(windowMs, "the window"), Number(limit));
  }

  read(client: unknown): Count | undefined {
    const key = this.#keyOf(client);
    const count = this.#map.get(key);
    return count === undefined ? undefined : { count, ttl: this.#map.ttlOf(key) ?? 0 };
  }

  takeBack(client: unknown): void {
    takeBackHit(this.#map, this.#keyOf(client));
  }

  /** Makes a client's window end `ms` from now. Gives `ms`. */
  endIn(client: unknown, ms: number): number {
    this.#map.expire(this.#keyOf(client), ms);
    return ms;
  }

  forget(client: unknown): void {
    this.#map.delete(this.#keyOf(client));
  }

  #keyOf(client: unknown): string {
    const text = textOf(client);
    if (text.length <= longestClient && text.isWellFormed()) return this.#prefix + text;
    const hash = loadCrypto().createHash("sha256");
    return this.#prefix + hash.update(text, "utf16le").digest("base64url");
  }
}

/** A longer one is hashed, so that no client can choose how much of the map it takes. */
const longestClient = 64;

/** A parsed body or query can hold an object that has no text, such as `{ toString: 1 }`. */
function textOf(client: unknown): string {
  try {
    return String(client);
  } catch {
    return String({});
  }
}
