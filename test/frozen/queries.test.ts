import { randomBytes } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { CompactString, FrozenMap, FrozenSet, Interner, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { frozenBytes, frozenFile, numbered, opened } from "../support/frozen";
import { byBytes, key, text } from "../support/strings";

const anyKey = fc.oneof(
  key,
  text,
  fc.tuple(key, key).map((parts) => parts.join("")),
);
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const range = fc.record({
  prefix: optional(key),
  from: optional(anyKey),
  to: optional(anyKey),
  reverse: optional(fc.boolean()),
  limit: optional(fc.nat(70)),
});

test("every query agrees with a sorted array", async () => {
  const inputs = fc.array(anyKey, { maxLength: 900, size: "max" });
  const queries = fc.array(fc.tuple(anyKey, range, optional(fc.nat(4))), { minLength: 20 });
  const property = fc.asyncProperty(inputs, queries, async (input, asked) => {
    const sorted = [...new Set(input)].sort(byBytes);
    const pairs = input.map((each, index) => [each, index]);
    const values = new Map(pairs);
    const set = opened(await frozenFile(input));
    const map = FrozenMap.fromBytes(await frozenBytes(pairs, { values: "number" }));
    expect([[...set], [...map]]).toEqual([sorted, sorted.map((each) => [each, values.get(each)])]);
    expect(sorted.map((_, rank) => set.indexOf(set.at(rank)))).toEqual([...sorted.keys()]);

    for (const [probe, { prefix, from, to, reverse, limit }, maxDistance] of asked) {
      const within = sorted.filter(
        (each) =>
          each.startsWith(prefix ?? "") &&
          byBytes(each, from ?? "") >= 0 &&
          (to === undefined || byBytes(each, to) < 0),
      );
      const walked = (reverse ? within.toReversed() : within).slice(0, limit);
      const prefixes = sorted.filter((each) => each !== "" && probe.startsWith(each));
      const answersOf = (frozen) => ({
        size: frozen.size,
        has: [frozen.has(probe), frozen.hasAll([probe]), frozen.hasEach([null, probe])[1] === 1],
        rank: frozen.indexOf(CompactString.from(probe)),
        keys: [...frozen.keys({ prefix, from, to, reverse, limit })],
        count: frozen.count({ prefix, from, to }),
        around: [frozen.floor(probe), frozen.ceiling(probe)],
        prefixes: [frozen.prefixesOf(probe), frozen.longestPrefixOf(probe)],
        nearest: frozen.nearest(probe, { maxDistance, limit }),
      });
      const expected = {
        size: sorted.length,
        has: Array(3).fill(values.has(probe)),
        rank: sorted.indexOf(probe),
        keys: walked,
        count: within.length,
        around: [
          sorted.findLast((each) => byBytes(each, probe) <= 0),
          sorted.find((each) => byBytes(each, probe) >= 0),
        ],
        prefixes: [prefixes, prefixes.at(-1)],
        nearest: StringVec.from(sorted).nearest(probe, { maxDistance, limit }),
      };
      expect([answersOf(set), answersOf(map)]).toEqual([expected, expected]);
      expect([map.get(probe), ...map.values({ prefix, from, to, reverse, limit })]).toEqual(
        [probe, ...walked].map((each) => values.get(each)),
      );
    }
  });
  await fc.assert(property, { numRuns: 20 });
});

test("hashes, keys of a megabyte and hundreds of prefixes work", async () => {
  const large = numbered(40, "é".repeat(1 << 19));
  const nested = Array.from({ length: 300 }, (_, size) => "z".repeat(size + 1));
  const keys = [...Array.from({ length: 3000 }, () => randomBytes(32).toString("hex")), ...large, ...nested];
  const set = opened(await frozenFile(keys));
  await set.verify();
  expect(keys.every((each) => set.has(each) && !set.has(`${each}!`))).toBe(true);
  expect([...set.keys({ reverse: true })].join() === keys.sort().reverse().join()).toBe(true);
  expect(set.prefixesOf("z".repeat(999))).toEqual(nested);
  expect(set.nearest(`${large[0]}!`, { maxDistance: 1 })).toEqual([
    { index: set.indexOf(large[0]), distance: 1 },
  ]);
});

test("a lone surrogate is no key, and has its place in code point order", async () => {
  const set = opened(await frozenFile(["a", "a\ud7ff", "a\ue000", "a\ufffd", "a🦀"]));
  const lone = "a\ud83e";
  expect([set.has(lone), set.indexOf(lone), set.count({ prefix: lone }), ...set.hasEach([lone])]).toEqual([
    false,
    -1,
    0,
    0,
  ]);
  expect([set.floor(lone), set.ceiling(lone), set.prefixesOf(`${lone}b`)]).toEqual([
    "a\ud7ff",
    "a\ue000",
    ["a"],
  ]);
});

test("frozen and live sets mix in every call that takes a collection", async () => {
  const [ours, theirs] = [numbered(700).sort(), numbered(900, "key1").sort()];
  const forms = async (keys) => [opened(await frozenFile(keys)), StringSet.from(keys)];
  const shared = ours.filter((each) => theirs.includes(each));
  const only = (keys) => keys.filter((each) => !shared.includes(each));
  for (const a of await forms(ours)) {
    for (const b of [...(await forms(theirs)), new Set(theirs), StringVec.from(theirs)]) {
      expect(
        [a.union(b), a.intersection(b), a.difference(b), a.symmetricDifference(b)].map((set) => [...set]),
      ).toEqual([[...ours, ...only(theirs)], shared, only(ours), [...only(ours), ...only(theirs)]]);
      expect([a.isSubsetOf(b), a.isSupersetOf(b), a.isDisjointFrom(b), a.isSubsetOf(a)]).toEqual([
        false,
        false,
        false,
        true,
      ]);
      expect([...a.hasEach(b)]).toEqual(theirs.map((each) => Number(shared.includes(each))));
    }
  }
  const [frozen] = await forms(ours);
  frozen[Symbol.iterator] = frozen.keys = () => expect.unreachable("no JS string is made");
  for (const made of [
    StringSet.from(frozen),
    StringVec.from(frozen),
    Interner.from(frozen),
    new StringSet().addAll(frozen),
  ]) {
    expect([...made]).toEqual(ours);
  }
  expect(StringSet.from(["key1", "other"]).intersection(frozen).size).toBe(1);
});

test("a map's values of bytes are hex in JSON, as keys of bytes are", async () => {
  const value = Uint8Array.of(1, 255);
  const ofText = opened(await frozenFile([["é", value]], { values: "bytes" }), FrozenMap);
  const bytes = await frozenBytes([[value, new Uint8Array(0)]], { keys: "bytes", values: "bytes" });
  expect(JSON.stringify([ofText, FrozenMap.fromBytes(bytes, { keys: "bytes" })])).toBe(
    '[[["é","0x01ff"]],[["0x01ff","0x"]]]',
  );
});

test("they follow the rules for every type", async () => {
  const set = opened(await frozenFile(["b", "a"]));
  const map = opened(await frozenFile([["k", Uint8Array.of(1)]], { values: "bytes" }), FrozenMap);
  expect([inspect(set), JSON.stringify(set), String(map)]).toEqual([
    "FrozenSet(2) [ 'a', 'b' ]",
    '["a","b"]',
    "[object FrozenMap]",
  ]);
  map.get("k")[0] = 2;
  expect(map.get("k")).toEqual(Uint8Array.of(1));
  expect(() => set.at(2)).toThrow(coded("ERR_OUT_OF_RANGE"));
  expect(() => set.has(1)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect(() => new FrozenSet(["a"])).toThrow("FrozenSet.write()");
  const keys = set.keys();
  keys.next();
  const verified = set.verify();
  set.dispose();
  for (const use of [() => keys.next(), () => set.has("a"), () => set.size])
    expect(use).toThrow(coded("ERR_DISPOSED"));
  await verified;
});
