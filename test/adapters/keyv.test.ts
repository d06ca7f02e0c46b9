// The suite lists sqlite3, which it never loads and which downloads a binary. package.json overrides it.
import keyvTestSuite, { keyvIteratorTests } from "@keyv/test-suite";
import { Keyv } from "keyv";
import { SharedMap, StringMap } from "strcell";
import { KeyvStore } from "strcell/stores";
import * as vitest from "vitest";
import { coded } from "../support/errors";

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

test.each([true, false])(
  "a namespace sees and clears only its own, with useKeyPrefix %s",
  async (useKeyPrefix) => {
    const map = newMap().set("a:key", "not Keyv's");
    const names = ["a", "a:b", 'a"', "ab", undefined];
    const caches = names.map((namespace) => keyvOn(map, { namespace, useKeyPrefix }));
    for (const [index, cache] of caches.entries()) await cache.set("key", index);
    for (const [index, cache] of caches.entries()) {
      expect(await cache.get("key")).toBe(index);
      expect((await entriesOf(cache)).map(([, value]) => value)).toEqual([index]);
      await cache.clear();
      expect([await cache.has("key"), map.size]).toEqual([false, names.length - index]);
    }
    expect([...map]).toEqual([["a:key", "not Keyv's"]]);
  },
);

test.each([
  [5_000_000, 5_000_000],
  [undefined, 9_000_000],
  [0, 9_000_000],
])("a ttl of %s becomes the entry's deadline, so that its room is reused", async (ttl, expected) => {
  const map = newMap({ ttl: 9_000_000 });
  await keyvOn(map).set("key", 1, ttl);
  expect(map.ttlOf([...map.keys()][0])).toBeCloseTo(expected, -6);
});

test("a ttl that has passed removes the old value", async () => {
  const map = newMap();
  const cache = keyvOn(map);
  await cache.set("key", 1);
  expect([await cache.set("key", 2, -1), map.size]).toEqual([true, 0]);
});

test("Keyv reports each failed write and read once", async () => {
  const map = newMap();
  const cache = keyvOn(map);
  const codes = [];
  cache.on("error", ({ code }) => codes.push(code));
  expect(await cache.set("key", "x".repeat(1 << 20))).toBe(false);
  map.dispose();
  expect(await cache.get("key")).toBeUndefined();
  expect(codes).toEqual(["ERR_CAPACITY", "ERR_DISPOSED"]);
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
