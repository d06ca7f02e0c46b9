import { codedError, hasCode, wrongType } from "../checks/errors";
import { settingsOf } from "../shared/open";
import type { SharedMap } from "../shared/shared-map";
import { storeOf } from "../store/collection";
import { mapArgument, type PrefixOptions, prefixOption } from "./arguments";
import { callBack, type StoreCallback } from "./callbacks";
import { entriesUnder, prefixed } from "./prefixes";

/** What a store for sessions can do, besides what its package's `Store` can. */
export interface SessionStore {
  /** Gives a copy of the session, or undefined. */
  get<Session = object>(id: string, callback: StoreCallback<Session>): void;
  /** Saves a session. One that express-session loaded, and that has ended since, stays ended. */
  set(id: string, session: object, callback?: StoreCallback): void;
  /** Saves a session for @fastify/session. It fails with `ENOENT` if that has ended or been regenerated. */
  compareAndSet(id: string, generation: string, session: object, callback?: StoreCallback): void;
  /** Saves only the cookie and its deadline, and only if the session is still there. */
  touch(id: string, session: object, callback?: StoreCallback): void;
  /** Ends a session. */
  destroy(id: string, callback?: StoreCallback): void;
  /** Gives every session, by its id. */
  all<Session = object>(callback: StoreCallback<Record<string, Session>>): void;
  /** Gives the number of sessions. */
  length(callback: StoreCallback<number>): void;
  /** Ends every session. */
  clear(callback?: StoreCallback): void;
}

interface Session {
  cookie?: { expires?: Date | string | null };
  __fastifySessionMetadata?: { generation?: string };
}

const day = 86_400_000;

/**
 * A store for express-session or @fastify/session, which gives all the processes that open `map` the same sessions.
 * `map` has strings as values, and stays yours to dispose.
 * @param sessions The package itself. The store extends its `Store`, which makes that package's own session objects.
 * @example
 * app.use(session({ secret, resave: false, saveUninitialized: false, store: sessionStore(logins, session) }));
 */
export function sessionStore<Base extends object>(
  map: SharedMap<string>,
  // The typings of @fastify/session declare its class as an instance.
  sessions: { Store: (abstract new () => Base) | object },
  options?: PrefixOptions,
): SessionStore & Base {
  const { ttl: ttlOfMap } = settingsOf(storeOf(mapArgument(map, "string")));
  if (typeof sessions?.Store !== "function")
    throw wrongType("sessions", "the default export of express-session or @fastify/session", sessions);
  const prefix = prefixOption(options) ?? "session:";
  const Base = sessions.Store as unknown as new () => {
    createSession(request: object, data: object): object;
  };
  /** The id that each of express-session's objects was loaded from. */
  const loadedFrom = new WeakMap<object, unknown>();

  /** A browser never says that it has dropped a cookie with no deadline, so such a session needs one of ours. */
  function ttlOf({ cookie }: Session): number {
    if (cookie?.expires) return new Date(cookie.expires).getTime() - Date.now();
    return ttlOfMap === Infinity ? day : ttlOfMap;
  }

  /** Atomically replaces a session that is there, unless `change` gives undefined. Says whether it did. */
  function update(id: string, change: (stored: Session) => Session | undefined): boolean {
    const key = prefixed(prefix, id);
    for (;;) {
      const old = map.get(key);
      const session = old === undefined ? undefined : change(JSON.parse(old));
      if (old === undefined || session === undefined) return false;
      const ttl = ttlOf(session);
      if (
        ttl <= 0
          ? map.compareAndDelete(key, old)
          : map.compareAndSet(key, old, JSON.stringify(session), { ttl })
      )
        return true;
    }
  }

  class Store extends Base implements SessionStore {
    override createSession(request: { sessionID?: unknown }, data: object): object {
      const session = super.createSession(request, data);
      loadedFrom.set(session, request.sessionID);
      return session;
    }

    get<Result>(id: string, callback: StoreCallback<Result>): void {
      callBack(callback, () => {
        const text = map.get(prefixed(prefix, id));
        return text === undefined ? undefined : JSON.parse(text);
      });
    }

    set(id: string, session: Session, callback?: StoreCallback): void {
      callBack(callback, () => {
        const [key, ttl] = [prefixed(prefix, id), ttlOf(session)];
        if (ttl <= 0) map.delete(key);
        // A request that was under way at a logout must not undo it.
        else if (loadedFrom.get(session) === id) map.replace(key, JSON.stringify(session), { ttl });
        else map.set(key, JSON.stringify(session), { ttl });
      });
    }

    compareAndSet(id: string, generation: string, session: Session, callback?: StoreCallback): void {
      const isExpected = (stored: Session): boolean =>
        (stored.__fastifySessionMetadata?.generation ?? id) === generation;
      callBack(callback, () => {
        if (!update(id, (stored) => (isExpected(stored) ? session : undefined)))
          throw codedError<"ENOENT">("ENOENT", "the session has ended or been regenerated");
      });
    }

    touch(id: string, session: Session, callback?: StoreCallback): void {
      callBack(callback, () => {
        try {
          update(id, (stored) => ({ ...stored, cookie: session.cookie }));
        } catch (error) {
          if (!hasCode(error, "ERR_CAPACITY")) throw error;
          // A new deadline needs no room, so those who are logged in stay so while the map is full.
          map.expire(prefixed(prefix, id), Math.max(ttlOf(session), 1));
        }
      });
    }

    destroy(id: string, callback?: StoreCallback): void {
      callBack(callback, () => void map.delete(prefixed(prefix, id)));
    }

    all<Result>(callback: StoreCallback<Record<string, Result>>): void {
      callBack(callback, async () => {
        const all: Record<string, Result> = Object.create(null);
        for await (const [id, text] of entriesUnder(map, prefix)) all[id] = JSON.parse(text);
        return all;
      });
    }

    length(callback: StoreCallback<number>): void {
      callBack(callback, async () => {
        let count = 0;
        for await (const _ of entriesUnder(map, prefix)) count++;
        return count;
      });
    }

    clear(callback?: StoreCallback): void {
      callBack(callback, async () => void (await map.deleteAll({ prefix })));
    }
  }
  return new Store() as SessionStore as SessionStore & Base;
}
