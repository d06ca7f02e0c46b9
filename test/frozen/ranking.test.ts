import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { FrozenMap, FrozenSet, levenshtein, StringMap, StringSet } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile } from "../support/files";
import { frozenBytes, numbered } from "../support/frozen";
import { root, runNode } from "../support/process";
import { byBytes } from "../support/strings";

const values = "number";
const mapOf = async (entries, options) =>
  FrozenMap.fromBytes(await frozenBytes(entries, { values, ...options }));
const word = fc.string({ unit: fc.constantFrom("a", "b", "ż", "🦀"), maxLength: 6 });

test("top, keys and count agree with a scan, ranked or not, with typos or none", async () => {
  const entries = [...new Map(fc.sample(fc.tuple(word, fc.nat(40)), 4000))].sort(([a], [b]) => byBytes(a, b));
  const maps = [await mapOf(entries), await mapOf(entries, { ranked: true })];
  const range = fc.record(
    { prefix: word, maxDistance: fc.nat(2), transpositions: fc.boolean(), from: word, to: word },
    { requiredKeys: ["prefix", "maxDistance"] },
  );
  fc.assert(
    fc.property(range, fc.nat(30), (bounds, k) => {
      const { prefix, maxDistance, transpositions, from = "", to } = bounds;
      const distanceOf = ([...letters]) =>
        Math.min(
          ...[...letters, ""].map((_, end) =>
            levenshtein(letters.slice(0, end).join(""), prefix, { transpositions }),
          ),
        );
      const within = entries
        .filter(([key]) => byBytes(key, from) >= 0 && (to === undefined || byBytes(key, to) < 0))
        .map((entry) => ({ entry, distance: distanceOf(entry[0]) }))
        .filter(({ distance }) => distance <= maxDistance);
      const keys = within.map(({ entry }) => entry[0]);
      const best = within.toSorted((a, b) => a.distance - b.distance || b.entry[1] - a.entry[1]).slice(0, k);
      for (const map of maps) expect(map.top(k, bounds)).toEqual(best.map(({ entry }) => entry));
      expect([[...maps[0].keys(bounds)].join(), maps[0].count(bounds)]).toEqual([keys.join(), keys.length]);
      expect([...maps[0].keys({ ...bounds, reverse: true, limit: k })]).toEqual(keys.reverse().slice(0, k));
    }),
    { numRuns: 60 },
  );
});

test("the fixture of version 2 opens, and is what is written today", async () => {
  const entries = numbered(1100).map((key, i) => [key, (i * 7919) % 1009]);
  const bytes = readFileSync(join(root, "test/fixtures/frozen-v2/ranked-map.frozen"));
  const map = FrozenMap.fromBytes(bytes);
  await map.verify();
  expect(new Map(map)).toEqual(new Map(entries));
  expect(map.top(Infinity)).toEqual([...map].sort((a, b) => b[1] - a[1]));
  expect(map.valueAt(map.indexOf("key1"))).toBe(7919 % 1009);
  expect(await frozenBytes(entries, { values, ranked: true })).toEqual(bytes);
});

test("only a ranked file is of version 2, and it takes under half a byte more for each key", async () => {
  const entries = numbered(40_000).map((key, i) => [key, i + 0.5]);
  const [plain, ranked] = [
    await frozenBytes(entries, { values }),
    await frozenBytes(entries, { values, ranked: true }),
  ];
  expect([plain[8], ranked[8]]).toEqual([1, 2]);
  expect(ranked.length - plain.length).toBeLessThan(entries.length / 2);
});

test("what top cannot do is refused", async () => {
  const [numbers, strings] = [await mapOf([["a", 1]]), await mapOf([["a", "b"]], { values: "string" })];
  expect(() => strings.top(1)).toThrow(/values: "number"/);
  expect(() => numbers.top()).toThrow(/^k must/);
  expect(() => numbers.top(1, { maxDistance: 1 })).toThrow(/needs range.prefix/);
  expect(() => numbers.top(1, { startsWith: "a" })).toThrow("it may have prefix");
  expect(() => numbers.top(1, { prefix: "a".repeat(120), maxDistance: 1 })).toThrow(coded("ERR_CAPACITY"));
  expect(numbers.top(1, { prefix: "b".repeat(60), maxDistance: Infinity })).toEqual([["a", 1]]);
  expect(() => numbers.valueAt(1)).toThrow(RangeError);
  await expect(mapOf([], { values: "string", ranked: true })).rejects.toThrow(/options.ranked/);
});

test("the longest prefix and suffix are those of a scan, in every set and map", async () => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", ".", "::"), maxLength: 5 });
  const keys = fc.sample(text, 60).filter((key) => key !== "");
  const entries = keys.map((key) => [key, 1]);
  const all = [
    StringSet.from(keys),
    StringMap.from(entries),
    FrozenSet.fromBytes(await frozenBytes(keys)),
    await mapOf(entries),
  ];
  const longestFirst = keys.toSorted((a, b) => b.length - a.length);
  fc.assert(
    fc.property(
      text,
      text,
      fc.constantFrom("", "", "\ud800"),
      fc.constantFrom(undefined, ".", "::"),
      (a, b, odd, separator) => {
        const whole = a + odd + b;
        const mayCut = (at) =>
          separator === undefined ||
          whole.slice(0, at).endsWith(separator) ||
          whole.slice(at).startsWith(separator);
        const prefix = longestFirst.find(
          (key) => whole === key || (whole.startsWith(key) && mayCut(key.length)),
        );
        const suffix = longestFirst.find(
          (key) => whole === key || (whole.endsWith(key) && mayCut(whole.length - key.length)),
        );
        for (const each of all)
          expect([
            each.longestPrefixOf(whole, { separator }),
            each.longestSuffixOf(whole, { separator }),
          ]).toEqual([prefix || undefined, suffix || undefined]);
      },
    ),
  );
});

test("a listed domain covers its subdomains and no other, at any length", () => {
  const set = StringSet.from(["example.com"]);
  const covering = (host) => set.longestSuffixOf(host, { separator: "." });
  expect(["a.example.com", "example.com", "notexample.com"].map(covering)).toEqual([
    "example.com",
    "example.com",
    undefined,
  ]);
  // To hash each suffix would take minutes.
  expect(covering(`${"a.".repeat(3e6)}example.com`)).toBe("example.com");
  expect(["example.com/a"].map(set.longestPrefixOf, set)).toEqual(["example.com"]);
  expect(() => set.longestSuffixOf("a", { separator: "" })).toThrow(RangeError);
  const bytes = StringSet.from([Uint8Array.of(255)], { keys: "bytes" });
  expect(bytes.longestSuffixOf(Uint8Array.of(1, 0, 255), { separator: Uint8Array.of(0) })).toEqual(
    Uint8Array.of(255),
  );
});

test("the example of autocomplete answers from a file of words and counts", () => {
  const counts = scratchFile("komputer 50\nkomputery 70\nkompot 90\nkot 99\n");
  expect(runNode(["examples/autocomplete.js", counts, "kmopu", "ko"]).stdout).toBe(
    "kmopu: komputery komputer\nko: kot kompot komputery komputer\n",
  );
  expect(runNode(["examples/autocomplete.js", counts], { input: "kompo\n" }).stdout).toBe(
    "kompo: kompot komputery komputer\n",
  );
});
