// Sets of keys in a file, each with the settings that suit one writer and then many readers.
import { FrozenSet, type StringVec } from "strcell";
import { peer } from "../peers/load";

export interface OpenStore {
  has(key: string): boolean;
  firstTen(prefix: string): string[];
}

export interface Store {
  /** Loads the library, which is not timed. */
  load(): unknown;
  /** Prepares the keys, and returns the work that is timed. */
  writer(keys: StringVec, path: string): () => Promise<unknown> | unknown;
  open(path: string): OpenStore;
}

/** The databases are given their keys sorted, as JS strings, which is their fastest way in. */
const sorted = (keys: StringVec): string[] => keys.dedupe().sort().toArray();
const past = (prefix: string): string => `${prefix}\u{10ffff}`;
const lmdbOptions = { noSubdir: true, encoding: "binary" };

export const stores: Record<string, Store> = {
  strcell: {
    load: () => FrozenSet,
    writer: (keys, path) => () => FrozenSet.write(path, keys),
    open(path) {
      const set = FrozenSet.open(path);
      return { has: (key) => set.has(key), firstTen: (prefix) => [...set.keys({ prefix, limit: 10 })] };
    },
  },

  lmdb: {
    load: () => peer("lmdb"),
    writer(vec, path) {
      const [keys, nothing, append] = [sorted(vec), Buffer.alloc(0), { append: true }];
      return () => {
        const store = peer("lmdb").open({ path, ...lmdbOptions });
        store.transactionSync(() => {
          for (const key of keys) store.putSync(key, nothing, append);
        });
        return store.close();
      };
    },
    open(path) {
      const store = peer("lmdb").open({ path, readOnly: true, ...lmdbOptions });
      return {
        has: (key) => store.doesExist(key),
        firstTen: (prefix) => [...store.getKeys({ start: prefix, end: past(prefix), limit: 10 })],
      };
    },
  },

  "better-sqlite3": {
    load: () => new (peer("better-sqlite3"))(":memory:").close(),
    writer(vec, path) {
      const keys = sorted(vec);
      return () => {
        const database = new (peer("better-sqlite3"))(path);
        database.exec(
          "PRAGMA journal_mode = OFF; CREATE TABLE keys (key TEXT PRIMARY KEY) WITHOUT ROWID; BEGIN",
        );
        const insert = database.prepare("INSERT INTO keys VALUES (?)");
        for (const key of keys) insert.run(key);
        database.exec("COMMIT");
        return database.close();
      };
    },
    open(path) {
      const database = new (peer("better-sqlite3"))(path, { readonly: true });
      // One read transaction for good, so that no query takes a lock.
      database.exec("PRAGMA mmap_size = 2000000000; BEGIN");
      const one = database.prepare("SELECT 1 FROM keys WHERE key = ?").pluck();
      const some = database.prepare("SELECT key FROM keys WHERE key >= ? AND key < ? LIMIT 10").pluck();
      return {
        has: (key) => one.get(key) !== undefined,
        firstTen: (prefix) => some.all(prefix, past(prefix)),
      };
    },
  },
};
