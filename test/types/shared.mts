import { FrozenMap, type SharedLock, SharedMap, type SharedMapStats, StringMap } from "strcell";

const hits = SharedMap.open("hits", { values: "number", maxBytes: 1 << 20, whenFull: "evict" });
const pages = new SharedMap<Uint8Array>({ values: "bytes", maxBytes: 1 << 20, ttl: 1000 });
const byHash = new SharedMap<string, Uint8Array>({ keys: "bytes", values: "string", maxBytes: 1 << 20 });

export const count: number = hits.increment("ip", 1, { ttl: 1000 });
export const page: Uint8Array | undefined = pages.get("/");
export const pairs: [Uint8Array, string][] = [...byHash];
export const stats: SharedMapStats = hits.stats();
export const deleted: Promise<number> = byHash.deleteAll({ prefix: Uint8Array.of(1) });
export const attached: SharedMap<number> = SharedMap.attach<number>(hits.share().handle);
export const opened: SharedMap<string, Uint8Array> = SharedMap.open("", { keys: "bytes", values: "string" });
export const widened: SharedMap = hits;
export const text: string | undefined = new SharedMap({
  values: "string",
  maxBytes: 1 << 20,
  now: Date.now,
}).get("a");
export const sum: number = new SharedMap({ values: "number", maxBytes: 1 << 20 }).increment("a");
export const file: Uint8Array | undefined = SharedMap.open("", { values: "bytes" }).get("a");
const users = SharedMap.open<{ name: string }>("users", { values: "json", maxBytes: 1 << 20 });
export const user: { name: string } = await users.getOrCompute("7", async () => ({ name: "a" }), {
  staleFor: 1,
});
export const lock: SharedLock | undefined = users.tryLock("report", { ttl: 1000 });
export const copy: StringMap<number> = StringMap.from(hits, { values: "number" });
await FrozenMap.write("map", hits, { values: "number" });
hits.compareAndSet("ip", undefined, 1);

// @ts-expect-error: it is not a user
users.set("7", { name: 7 });
// @ts-expect-error: only a map with no file has a clock
SharedMap.open("hits", { now: Date.now });
// @ts-expect-error: only numbers are incremented
pages.increment("/");
// @ts-expect-error: the file may hold any type of value
SharedMap.open("hits").increment("ip");
// @ts-expect-error: the values are numbers
hits.set("ip", "1");
// @ts-expect-error: the keys are text
hits.get(Uint8Array.of(1));
// @ts-expect-error: the keys are bytes
byHash.get("text");
// @ts-expect-error: a map with no file needs its size
new SharedMap({ values: "number" });
// @ts-expect-error: only a file can be unsound
new SharedMap({ values: "number", maxBytes: 1 << 20, whenUnsound: "reset" });
// @ts-expect-error: a TTL is an option
hits.set("ip", 1, 1000);
// @ts-expect-error: the prefix is needed
hits.deleteAll({});
