import fc from "fast-check";
import { CompactString } from "strcell";
import { expect, test } from "vitest";
import { sizeOf, text } from "../support/strings";

const over = (chars, maxLength) => fc.string({ unit: fc.constantFrom(...chars), maxLength, size: "max" });

test("search agrees with JS, in bytes", () => {
  fc.assert(
    fc.property(over("aaé🦀", 60), over("aaé🦀", 5), fc.nat(), (model, pattern, cut) => {
      const string = CompactString.from(model);
      const head = [...model].slice(0, cut % 61).join("");
      const inBytes = (index) => (index < 0 ? -1 : sizeOf(model.slice(0, index)));
      for (const name of ["indexOf", "lastIndexOf"]) {
        expect(string[name](pattern)).toBe(inBytes(model[name](pattern)));
        expect(string[name](pattern, sizeOf(head))).toBe(inBytes(model[name](pattern, head.length)));
      }
      for (const name of ["includes", "startsWith", "endsWith"])
        expect(string[name](pattern)).toBe(model[name](pattern));
    }),
    { numRuns: 1000 },
  );
});

test("a search may start inside a character, and still finds only boundaries", () => {
  const string = CompactString.from("🦀🦀");
  expect([string.indexOf("🦀", 1), string.indexOf("", 1), string.lastIndexOf("", 7)]).toEqual([4, 4, 4]);
});

test("split agrees with JS", () => {
  fc.assert(
    fc.property(over("a,é", 30), over("a,é", 2), (model, separator) => {
      const held = CompactString.from(separator);
      const pieces = CompactString.from(model).split(held);
      held.clear().push("changed");
      expect([...pieces]).toEqual(model.split(separator));
    }),
  );
  expect([...CompactString.from("a🦀").split("")]).toEqual(["a", "🦀"]);
});

test("LF, CRLF and CR end lines, and the last needs no ending", () => {
  fc.assert(
    fc.property(over("aaaaé\r\n", 40), (model) => {
      const expected = model.split(/\r\n|\r|\n/);
      if (expected.at(-1) === "") expected.pop();
      expect([...CompactString.from(model).lines()]).toEqual(expected);
    }),
  );
});

test("charIndices pairs each character with its offset", () => {
  fc.assert(
    fc.property(text, (model) => {
      const expected = [...model].map((char, index, chars) => [sizeOf(chars.slice(0, index).join("")), char]);
      expect([...CompactString.from(model).charIndices()]).toEqual(expected);
    }),
  );
});

test("an iterator goes on after a break", () => {
  const pieces = CompactString.from("a,b,c").split(",");
  for (const piece of pieces) if (piece === "a") break;
  expect([...pieces]).toEqual(["b", "c"]);
});

test("equal content hashes alike in every storage form", () => {
  const hashes = new Set();
  for (let size = 0; size < 60; size++) {
    const string = CompactString.from("a".repeat(size));
    expect(string.clone().reserve(100).hash()).toBe(string.hash());
    hashes.add(string.hash());
  }
  expect(hashes.size).toBeGreaterThan(58);
});
