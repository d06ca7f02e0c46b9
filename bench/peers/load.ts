// The peers are not installed by `npm ci`, so the little that is used of each is typed here.
import { execFileSync, execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { projectRoot } from "../data/paths";

interface DuckDbConnection {
  run(sql: string, values?: string[]): Promise<unknown>;
  runAndReadAll(sql: string, values?: string[]): Promise<{ getColumns(): unknown[][] }>;
}

export interface LmdbStore {
  doesExist(key: string): boolean;
  getKeys(range: { start: string; end: string; limit: number }): Iterable<string>;
  get(key: string): number | undefined;
  putSync(key: string, value: Buffer | number, options?: { append: boolean }): unknown;
  transactionSync<Result>(work: () => Result): Result;
  close(): Promise<void>;
}

interface SqliteStatement {
  pluck(): SqliteStatement;
  get(...values: string[]): unknown;
  all(...values: string[]): string[];
  run(...values: string[]): unknown;
}

export interface SqliteDatabase {
  exec(sql: string): unknown;
  prepare(sql: string): SqliteStatement;
  close(): unknown;
}

interface LruCache<Value> {
  readonly size: number;
  get(key: string): Value | undefined;
  set(key: string, value: Value): unknown;
}

interface RedisClient {
  incr(key: string): Promise<number>;
  pexpire(key: string, ms: number): Promise<number>;
  get(key: string): Promise<string | null>;
  pipeline(): { incr(key: string): unknown; exec(): Promise<[Error | null, number][]> };
  flushall(): Promise<unknown>;
  disconnect(): void;
}

interface ClickHouseSession {
  query(sql: string, format?: string): string;
  queryBind(sql: string, values: object): string;
  cleanup(): void;
}

interface Peers {
  chdb: { Session: new () => ClickHouseSession };
  "lru-cache": {
    LRUCache: new <Value>(options: { max: number; ttl?: number; noUpdateTTL?: boolean }) => LruCache<Value>;
  };
  ioredis: { Redis: new (port: number, host: string) => RedisClient };
  lmdb: { open(options: object): LmdbStore };
  "better-sqlite3": new (path: string, options?: { readonly: boolean }) => SqliteDatabase;
  "@duckdb/node-api": { DuckDBInstance: { create(): Promise<{ connect(): Promise<DuckDbConnection> }> } };
  ethers: {
    getAddress(hex: string): string;
    ParamType: { from(type: string): unknown };
    AbiCoder: {
      defaultAbiCoder(): Record<"encode" | "decode", (types: unknown[], input: unknown) => unknown>;
    };
  };
  "fastest-levenshtein": {
    distance(a: string, b: string): number;
    closest(query: string, words: string[]): string;
  };
  megahash: new () => { set(key: string, value: unknown): unknown; has(key: string): boolean };
}

const folder = join(projectRoot, "bench/peers");

export function folderOfPeer(name: string): string {
  if (!existsSync(join(folder, "node_modules", name))) {
    console.error("Installing the benchmark's peers in bench/peers");
    // `npm ci` would refuse the lock, which has ClickHouse's binary for one platform only.
    execSync("npm install --no-save --no-audit --no-fund", { cwd: folder, stdio: ["ignore", 2, 2] });
  }
  return join(folder, "node_modules", name);
}

export function peer<Name extends keyof Peers>(name: Name): Peers[Name] {
  folderOfPeer(name);
  return createRequire(join(folder, "package.json"))(name);
}

/** Polars' own package for Python, which has the engine that streams. Gives the folder to import it from. */
export function folderOfPolars(): string {
  const target = join(folder, "python");
  if (!existsSync(join(target, "polars"))) {
    console.error("Installing Polars in bench/peers");
    const command = ["-m", "pip", "install", "--quiet", "--target", target, "-r", "requirements.txt"];
    execFileSync("python3", command, { cwd: folder, stdio: ["ignore", 2, 2] });
  }
  return target;
}

/** DuckDB's table of the lines of the file `$1`. */
export const csvOfLines =
  "read_csv($1, columns = {line: 'VARCHAR'}, auto_detect = false, delim = '\t', quote = '', escape = '')";
