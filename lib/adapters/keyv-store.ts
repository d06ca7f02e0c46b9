import { functionArgument, iterableArgument } from "../checks/arguments";
import { hasCode, wrongType } from "../checks/errors";
import type { SharedMap } from "../shared/shared-map";
import { mapArgument } from "./arguments";
import { entriesUnder, prefixed } from "./prefixes";

/**
 * A store for Keyv 5 and 6, which gives all the processes that open `map` one cache. Each Keyv needs a store of its own,
 * and they may share the map.
 * @example
 * const cache = new Keyv({ store: new KeyvStore(pages), namespace: "pages" });
 */
export class KeyvStore {
  /** Keyv 5 offers `iterator` only if this names one of the databases that it knows. */
  readonly opts: Record<string, unknown> = { dialect: "strcell", url: "strcell:iterable-like-sqlite" };
  /** Keyv sets this. */
  namespace: string | undefined;
  readonly #map: SharedMap<string>;
  readonly #errorListeners: ((error: unknown) => void)[] = [];
  #isUnderKeyv6 = false;

  /** `map` has strings as values. It stays yours to dispose. */
  constructor(map: SharedMap<string>) {
    this.#map = mapArgument(map, "string");
  }

  /** @internal Only Keyv 6 reads this, and nothing else tells the versions apart. Given none, it passes a `ttl` as 5 does. */
  get capabilities(): undefined {
    this.#isUnderKeyv6 = true;
    return undefined;
  }

  /** Keyv listens with this. Its only event is `error`. */
  on(event: string, listener: (error: unknown) => void): this {
    functionArgument(listener, "listener");
    if (event === "error") this.#errorListeners.push(listener);
    return this;
  }

  /** The text that Keyv stored. Keyv 5 takes a failure for a miss, so there it is also emitted as `error`. */
  async get<Value = string>(key: string): Promise<Value | undefined> {
    const map = this.#map;
    try {
      return map.get(this.#keyOf(key)) as Value | undefined;
    } catch (error) {
      if (!this.#isUnderKeyv6) for (const listener of this.#errorListeners) listener(error);
      throw error;
    }
  }

  /** `get` for each key. */
  async getMany<Value = string>(keys: string[]): Promise<(Value | undefined)[]> {
    return forEvery(keys, (key) => this.get<Value>(key));
  }

  /**
   * A `ttl` below 0 has passed already. As in Keyv, 0 or anything but a number is none, and then the map's applies.
   * If the value cannot be stored, the old one is removed, since a cache's caller goes on as if it had been replaced.
   */
  async set(key: string, value: string, ttl?: number): Promise<boolean> {
    const stored = this.#keyOf(key);
    const ms = typeof ttl === "number" ? ttl : 0;
    try {
      if (ms < 0) this.#map.delete(stored);
      else this.#map.set(stored, value, { ttl: ms || undefined });
      return true;
    } catch (error) {
      this.#map.delete(stored);
      throw error;
    }
  }

  /** `set` for each entry. Keyv 5 declares no result, but passes it on. */
  async setMany<Results = boolean[]>(
    entries: { key: string; value: string; ttl?: number }[],
  ): Promise<Results> {
    return forEvery(entries, (entry) => this.set(entry?.key, entry?.value, entry?.ttl)) as Results;
  }

  /** Whether it holds `key`. */
  async has(key: string): Promise<boolean> {
    return this.#map.has(this.#keyOf(key));
  }

  /** `has` for each key. */
  async hasMany(keys: string[]): Promise<boolean[]> {
    return forEvery(keys, (key) => this.has(key));
  }

  /** Removes `key`. Gives whether it was there. */
  async delete(key: string): Promise<boolean> {
    return this.#map.delete(this.#keyOf(key));
  }

  /** `delete` for each key. Keyv 5 is told whether all were there, and Keyv 6 whether each was. */
  async deleteMany<Result = boolean>(keys: string[]): Promise<Result> {
    const results = await forEvery(keys, (key) => this.delete(key));
    return (this.#isUnderKeyv6 ? results : results.every(Boolean)) as Result;
  }

  /** Removes the keys of its namespace, and no others. */
  async clear(): Promise<void> {
    await this.#map.deleteAll({ prefix: prefixOf(this.namespace) });
  }

  /** The entries of a namespace, by default its own. The event loop turns meanwhile. */
  iterator(namespace: string | undefined = this.namespace): AsyncGenerator<[string, string], void> {
    return entriesUnder(this.#map, prefixOf(namespace));
  }

  #keyOf(key: string): string {
    return prefixed(prefixOf(this.namespace), key);
  }
}

/** In quotes, no namespace begins with another. Keyv's own prefix can be turned off, so it cannot serve. */
function prefixOf(namespace: unknown = ""): string {
  if (typeof namespace === "string") return JSON.stringify(namespace);
  throw wrongType("namespace", "a string", namespace);
}

/** An item that the map cannot hold does not stop the others, whose old values would stay. Its error comes last. */
async function forEvery<Item, Result>(
  items: Item[],
  call: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let failure: { error: unknown } | undefined;
  for (const item of iterableArgument(items, "the list")) {
    try {
      results.push(await call(item));
    } catch (error) {
      if (!hasCode(error, "ERR_CAPACITY") && !hasCode(error, "ERR_INVALID_UTF16")) throw error;
      failure ??= { error };
    }
  }
  if (failure !== undefined) throw failure.error;
  return results;
}
