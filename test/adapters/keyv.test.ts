// The suite lists sqlite3, which it never loads and which downloads a binary. package.json overrides it.
import keyvTestSuite, { keyvIteratorTests } from "@keyv/test-suite";
import { createCache } from "cache-manager";
import { Keyv } from "keyv";
import { Keyv as Keyv6 } from "keyv6";
import { SharedMap, StringMap } from "strcell";
import { KeyvStore } from "strcell/stores";
import * as vitest from "vitest";
import { startChild } from "../support/children";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";

const { describe, expect, test } = vitest;
const newMap = (options = {}) => new SharedMap({ values: "string", maxBytes: 1 << 20, ...options });
const keyvOn = (map, options = {}) => new Keyv({ store: new KeyvStore(map), ...options });

async function entriesOf(keyv) {
  const entries = [];
  for await (const entry of keyv.iterator()) entries.push(entry);
  return entries;
}

describe("Keyv's own suite", () => {
  const map = newMap();
  keyvTestSuite(vitest, Keyv, () => new KeyvStore(map));
  keyvIteratorTests(vitest, Keyv, () => new KeyvStore(map));
});

describe.each([
  ["Keyv 5", "keyv", Keyv, {}],
  ["Keyv 5 without its key prefix", "keyv", Keyv, { useKeyPrefix: false }],
  ["Keyv 6", "keyv6", Keyv6, {}],
])("under %s", (_, module, Keyv, settings) => {
  const keyvOn = (map, options = {}) => new Keyv({ store: new KeyvStore(map), ...settings, ...options });

  test("a namespace sees and clears only its own", async () => {
    const map = newMap().set("a:key", "not Keyv's");
    const names = [undefined, "a", "a:b", 'a"', "ab"];
    const caches = names.map((namespace) => keyvOn(map, { namespace }));
    for (const [index, cache] of caches.entries()) await cache.set("key", index);
    for (const [index, cache] of caches.entries()) {
      expect(await cache.get("key")).toBe(index);
      expect((await entriesOf(cache)).map(([, value]) => value)).toEqual([index]);
      await cache.clear();
      expect([await cache.get("key"), map.size]).toEqual([undefined, names.length - index]);
    }
    expect([...map]).toEqual([["a:key", "not Keyv's"]]);
  });

  test("calls on many keys, and a ttl that is no number, give what Keyv's own store does", async () => {
    const resultsOf = async (cache) => [
      await cache.setMany(["a", "b", "c"].map((key) => ({ key, value: key, ttl: 3_600_000 }))),
      await cache.hasMany(["a", "none"]),
      await cache.deleteMany(["a", "none"]),
      await cache.deleteMany(["b"]),
      await cache.set("text", 1, "60000"),
      await cache.set("NaN", 2, Number.NaN),
      await cache.set("default", 3),
      await cache.getMany(["a", "c", "text", "NaN", "default"]),
      (await entriesOf(cache)).sort(),
    ];
    const options = { namespace: "n", ttl: "60000" };
    expect(await resultsOf(keyvOn(newMap(), options))).toEqual(
      await resultsOf(new Keyv({ ...settings, ...options })),
    );
  });

  test.each([
    [5_000_000, 5_000_000],
    [undefined, 9_000_000],
    [0, 9_000_000],
  ])("a ttl of %s becomes the entry's deadline, so that its room is reused", async (ttl, expected) => {
    const map = newMap({ ttl: 9_000_000 });
    await keyvOn(map).set("key", 1, ttl);
    expect(map.ttlOf([...map.keys()][0])).toBeCloseTo(expected, -6);
  });

  test("each failed write and read is reported once", async () => {
    const map = newMap();
    const cache = keyvOn(map);
    const codes = [];
    cache.on("error", ({ code }) => codes.push(code));
    expect(await cache.set("key", "x".repeat(1 << 20))).toBe(false);
    map.dispose();
    expect(await cache.get("key")).toBeUndefined();
    expect(codes).toEqual(["ERR_CAPACITY", "ERR_DISPOSED"]);
  });

  test("another process reads, writes and clears the same cache", async () => {
    const path = `${scratchFolder()}/cache`;
    const map = SharedMap.open(path, { values: "string", maxBytes: 1 << 20 });
    vitest.onTestFinished(() => map.dispose());
    const cache = keyvOn(map, { namespace: "n" });
    await cache.set("mine", { a: 1 });
    async function visit({ SharedMap }, { path, module, settings }, say, require) {
      const store = new (require("strcell/stores").KeyvStore)(SharedMap.open(path));
      const cache = new (require(module).Keyv)({ store, namespace: "n", ...settings });
      const seen = await cache.get("mine");
      await cache.clear();
      await cache.set("theirs", 2);
      say(seen);
    }
    const child = startChild(visit, { path, module, settings });
    expect(await child.heard()).toEqual({ a: 1 });
    await child.kill();
    expect(await entriesOf(cache)).toHaveLength(1);
    expect(await cache.getMany(["mine", "theirs"])).toEqual([undefined, 2]);
  });
});

test("through cache-manager, a value that is too large leaves a miss, and the others are written", async () => {
  const cache = createCache({ stores: [keyvOn(newMap())] });
  const large = "x".repeat(1 << 20);
  for (const key of ["a", "b", "c"]) await cache.set(key, "old");
  await cache.set("a", large);
  await cache.mset([
    { key: "b", value: large },
    { key: "c", value: "new" },
  ]);
  expect(await cache.mget(["a", "b", "c"])).toEqual([undefined, undefined, "new"]);
});

test("a ttl that has passed removes the old value", async () => {
  const map = newMap();
  const cache = keyvOn(map);
  await cache.set("key", 1);
  expect([await cache.set("key", 2, -1), map.size]).toEqual([true, 0]);
});

test("with throwOnErrors, a failed read of many keys is no miss", async () => {
  const map = newMap();
  const cache = keyvOn(map, { throwOnErrors: true });
  cache.on("error", () => {});
  map.dispose();
  await expect(cache.getMany(["a", "b"])).rejects.toEqual(coded("ERR_DISPOSED"));
});

test("a map of another kind is refused at once", () => {
  for (const map of [undefined, new StringMap(), newMap({ values: "bytes" }), newMap({ keys: "bytes" })])
    expect(() => new KeyvStore(map)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
});
