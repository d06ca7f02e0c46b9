import { functionArgument, iterableArgument } from "../checks/arguments";
import { wrongType } from "../checks/errors";
import { paced } from "../io/pacer";
import type { SharedMap } from "../shared/shared-map";
import { mapArgument, prefixed } from "./arguments";

/**
 * A store for Keyv, which gives all the processes that open `map` one cache. Each Keyv needs a store of its own,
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

  /** `map` has strings as values. It stays yours to dispose. */
  constructor(map: SharedMap<string>);
  constructor(map: SharedMap<string>) {
    this.#map = mapArgument(map, "string");
  }

  /** Keyv listens with this. Its only event is `error`. */
  on(event: string, listener: (error: unknown) => void): this {
    functionArgument(listener, "listener");
    if (event === "error") this.#errorListeners.push(listener);
    return this;
  }

  /** The text that Keyv stored. A failure is also emitted as `error`, since Keyv takes it for a miss. */
  async get<Value = string>(key: string): Promise<Value | undefined> {
    const map = this.#map;
    try {
      return map.get(this.#keyOf(key)) as Value | undefined;
    } catch (error) {
      for (const listener of this.#errorListeners) listener(error);
      throw error;
    }
  }

  /** `get` for each key. Without this method, Keyv would take a failure for a miss despite `throwOnErrors`. */
  async getMany<Value = string>(keys: string[]): Promise<(Value | undefined)[]> {
    const values: (Value | undefined)[] = [];
    for (const key of iterableArgument(keys, "keys")) values.push(await this.get<Value>(key));
    return values;
  }

  /** Without a `ttl`, or with 0, the map's applies. One below 0 has passed already. */
  async set(key: string, value: string, ttl?: number): Promise<boolean> {
    if (typeof ttl === "number" && ttl < 0) this.#map.delete(this.#keyOf(key));
    else this.#map.set(this.#keyOf(key), value, { ttl: ttl === 0 ? undefined : ttl });
    return true;
  }

  /** Whether it holds `key`. */
  async has(key: string): Promise<boolean> {
    return this.#map.has(this.#keyOf(key));
  }

  /** Removes `key`. Gives whether it was there. */
  async delete(key: string): Promise<boolean> {
    return this.#map.delete(this.#keyOf(key));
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

async function* entriesUnder(map: SharedMap<string>, prefix: string): AsyncGenerator<[string, string], void> {
  for await (const [key, value] of paced(map))
    if (key.startsWith(prefix)) yield [key.slice(prefix.length), value];
}
