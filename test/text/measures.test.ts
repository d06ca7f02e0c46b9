import fc from "fast-check";
import { CompactString, charFrequencies, hamming, levenshtein, longestCommonSubstring } from "strcell";
import { expect, test } from "vitest";
import { plainLevenshtein } from "../support/distance";
import { text } from "../support/strings";

const over = (chars, maxLength) => fc.string({ unit: fc.constantFrom(...chars), maxLength, size: "max" });

test("the documented examples hold", () => {
  expect([levenshtein("kitten", "sitting"), hamming("update", "udpate")]).toEqual([3, 2]);
  expect([...charFrequencies("Hello")].flat()).toEqual(["H", 1, "e", 1, "l", 2, "o", 1]);
  expect(longestCommonSubstring("sparrow", CompactString.from("crow"))).toBe("row");
});

test("levenshtein agrees with the full table, and stops just above max", () => {
  // é, ũ and ǩ have the same slot in the pattern's table, and é and è share a first byte.
  const string = fc.oneof(text, over("abéèũǩ🦀", 70), over("abé", 300));
  fc.assert(
    fc.property(string, string, fc.nat(160), (a, b, max) => {
      const distance = plainLevenshtein(a, b);
      expect([levenshtein(a, b), levenshtein(b, a, { max })]).toEqual([
        distance,
        Math.min(distance, max + 1),
      ]);
      expect(levenshtein(a, b, { max: distance })).toBe(distance);
    }),
    { numRuns: 500 },
  );
});

test("levenshtein follows long texts that are alike along their diagonal", () => {
  const change = fc.tuple(fc.nat(), fc.nat(3), over("xé", 3));
  fc.assert(
    fc.property(over("abcé", 600), fc.array(change, { maxLength: 12 }), fc.nat(20), (a, changes, max) => {
      const b = changes.reduce(
        (s, [at, cut, put]) => s.slice(0, at % 600) + put + s.slice((at % 600) + cut),
        a,
      );
      expect(levenshtein(a, b, { max })).toBe(Math.min(plainLevenshtein(a, b), max + 1));
    }),
  );
  const long = Array.from({ length: 20_000 }, (_, i) => String.fromCodePoint(0x4e00 + i));
  for (const every of [1000, 50, 3]) {
    const changed = long.filter((_, i) => i % every !== 0);
    expect(levenshtein(long.join(""), changed.join(""))).toBe(long.length - changed.length);
  }
});

test("hamming and charFrequencies count code points", () => {
  fc.assert(
    fc.property(text, (model) => {
      const chars = [...model];
      const reversed = chars.toReversed();
      expect(hamming(model, reversed.join(""))).toBe(chars.filter((char, i) => char !== reversed[i]).length);
      const counts = [...new Set(chars)].map((char) => [
        char,
        chars.filter((other) => other === char).length,
      ]);
      expect([...charFrequencies(model)]).toEqual(counts);
    }),
  );
  expect(() => hamming("é", "ab")).toThrow(RangeError);
});

test("longestCommonSubstring is the first in a of the longest", () => {
  fc.assert(
    fc.property(over("abéè🦀", 25), over("abéè🦀", 25), (a, b) => {
      const chars = [...a];
      let best = [];
      for (let start = 0; start < chars.length; start++) {
        for (let end = start + best.length + 1; end <= chars.length; end++) {
          if (b.includes(chars.slice(start, end).join(""))) best = chars.slice(start, end);
        }
      }
      expect(longestCommonSubstring(a, b)).toBe(best.join(""));
    }),
    { numRuns: 1000 },
  );
});
