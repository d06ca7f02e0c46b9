import { FrozenMap, FrozenSet, Interner, StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { frozenBytes } from "../support/frozen";

const wrongType = coded("ERR_INVALID_ARG_TYPE");
const pairsOf = (keys) => keys.map((key) => [key, 1]);
const makers = {
  StringVec: (keys) => StringVec.from(keys),
  StringSet: (keys) => StringSet.from(keys),
  Interner: (keys) => Interner.from(keys),
  StringMap: (keys) => StringMap.from(pairsOf(keys), { values: "number" }),
  FrozenSet: async (keys) => FrozenSet.fromBytes(await frozenBytes(keys)),
  FrozenMap: async (keys) => FrozenMap.fromBytes(await frozenBytes(pairsOf(keys), { values: "number" })),
};

const lists = [["a"], ["b"]];
const range = { prefix: "a" };
const ofAll = { repairAlways: [false] };
const ofKeys = { ...ofAll, hasAll: lists, hasEach: lists };
const ofTables = { ...ofKeys, clear: [range], keys: [range], entries: [range] };
const ofFiles = {
  ...ofKeys,
  indexOf: ["a", 1],
  prefixesOf: ["a", { separator: "/" }],
  keys: [{ transpositions: true }],
};
const ofSets = Object.fromEntries(
  [
    "union",
    "unionAsync",
    "intersection",
    "difference",
    "symmetricDifference",
    "isSubsetOf",
    "isSupersetOf",
    "isDisjointFrom",
  ].map((name) => [name, lists]),
);
const dropped = {
  StringVec: {
    ...ofAll,
    clear: [range],
    pop: [2],
    take: [[0], [1]],
    counts: [String],
    toArray: [String],
    binarySearch: ["a", () => 0],
    sortAsync: [() => 0],
    set: [0, "a", "b"],
  },
  StringSet: { ...ofTables, ...ofSets, values: [range], add: ["c", "d"], addAll: lists, delete: ["a", "b"] },
  Interner: { ...ofTables, intern: ["c", "d"], internAll: lists },
  StringMap: {
    ...ofTables,
    values: [range],
    get: ["c", 0],
    set: ["a", 2, { ttl: 1 }],
    increment: ["a", 1, { ttl: 1 }],
    top: [1, range],
    delete: ["a", "b"],
  },
  FrozenSet: { ...ofFiles, ...ofSets },
  FrozenMap: { ...ofFiles, get: ["c", 0] },
};

describe.each(Object.keys(makers))("%s", (name) => {
  test.each(Object.entries(dropped[name]))(
    "%s refuses what it would drop, and changes nothing",
    async (method, args) => {
      const collection = await makers[name](["a", "b"]);
      const before = [...collection];
      await expect(async () => collection[method](...args)).rejects.toEqual(wrongType);
      expect([...collection]).toEqual(before);
    },
  );

  test.skipIf(name === "StringVec")("the empty key is never a match for a prefix or a suffix", async () => {
    const keys = await makers[name](["", "/public"]);
    for (const options of [undefined, { separator: "/" }]) {
      for (const text of ["/admin/", "", "/".repeat(9000)])
        expect([keys.longestPrefixOf(text, options), keys.longestSuffixOf(text, options)]).toEqual([
          undefined,
          undefined,
        ]);
      expect(keys.longestPrefixOf("/public/a", options)).toBe("/public");
    }
    expect(keys.has("")).toBe(true);
    if (keys.prefixesOf)
      expect([keys.prefixesOf("/public/a"), keys.prefixesOf("")]).toEqual([["/public"], []]);
  });
});

test("methods still work as the callbacks of forEach and map", () => {
  const [vec, set, counts] = [new StringVec(), new StringSet(), new StringMap({ values: "number" })];
  const keys = ["a", "b", "a"];
  keys.forEach(vec.push, vec);
  keys.forEach(set.add, set);
  keys.forEach(counts.increment, counts);
  expect([[...vec], [...set], keys.map(counts.get, counts)]).toEqual([keys, ["a", "b"], [2, 1, 2]]);
  expect([["a"], ["c"]].map(set.hasAll, set)).toEqual([true, false]);
});

test("increment adds 1 only if it is given no amount", () => {
  const bytes = new StringMap({ values: "number" });
  expect(() => bytes.increment("ip", undefined)).toThrow(wrongType);
  expect(() => bytes.increment("ip", Number(undefined))).toThrow(RangeError);
  expect([bytes.size, bytes.increment("ip"), bytes.increment("ip", 2, undefined)]).toEqual([0, 1, 3]);
});

test("a constructor takes nothing for its options but options", () => {
  const pending = { async *[Symbol.asyncIterator]() {} };
  for (const given of [{ a: 1 }, pending, Promise.resolve([]), new WeakMap()])
    for (const Type of [StringMap, StringSet, StringVec, Interner])
      expect(() => new Type(given)).toThrow(wrongType);
});
