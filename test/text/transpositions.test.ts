import fc from "fast-check";
import { levenshtein, StringVec } from "strcell";
import { expect, test } from "vitest";
import { plainLevenshtein } from "../support/distance";
import { frozenFile, opened } from "../support/frozen";

const word = (maxLength) => fc.string({ unit: fc.constantFrom(..."abcé"), maxLength, size: "max" });

test("the distance is optimal string alignment, at any length and bound", () => {
  expect([
    levenshtein("teh", "the", { transpositions: true }),
    levenshtein("ca", "abc", { transpositions: true }),
  ]).toEqual([1, 3]);
  fc.assert(
    fc.property(word(200), word(200), fc.array(fc.nat(200)), fc.nat(20), (a, unlike, places, max) => {
      const chars = [...a];
      for (const at of [63, 127, ...places]) chars.splice(at, 0, ...chars.splice(at + 1, 1));
      for (const b of [unlike, chars.join(""), `c${chars.join("")}`]) {
        const distance = plainLevenshtein(`x${a}x`, `y${b}y`, true);
        for (const bound of [Infinity, max, distance])
          expect(levenshtein(`x${a}x`, `y${b}y`, { transpositions: true, max: bound })).toBe(
            Math.min(distance, bound + 1),
          );
      }
    }),
  );
});

test("nearest counts a swap as one edit, in a vector and in a frozen set", async () => {
  const words = [...new Set(fc.sample(word(7), 1500))].sort();
  for (const keys of [StringVec.from(words), opened(await frozenFile(words))]) {
    fc.assert(
      fc.property(word(7), fc.nat(3), (query, maxDistance) => {
        const all = words.map((each, index) => ({ index, distance: plainLevenshtein(query, each, true) }));
        expect(keys.nearest(query, { maxDistance, transpositions: true })).toEqual(
          all.filter(({ distance }) => distance <= maxDistance).sort((a, b) => a.distance - b.distance),
        );
      }),
      { numRuns: 60 },
    );
  }
});
