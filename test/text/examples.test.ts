import { CompactString, compact } from "strcell";
import { expect, test } from "vitest";
import { cellSize } from "../support/process";

test.each([
  ["  Hello ", "trim", [], "Hello"],
  ["  Hello ", "trimStart", [], "Hello "],
  ["  Hello ", "trimEnd", [], "  Hello"],
  ["Hello", "fillStart", ["-", 3], "---Hello"],
  ["Hello", "fillEnd", ["-", 3], "Hello---"],
  ["Hello", "center", ["-", 3], "---Hello---"],
  ["Hello", "enclose", ["[", "]"], "[Hello]"],
  ["a\tb", "expandTabs", [4], "a    b"],
  ["a\tb", "expandTabs", [0], "a\tb"],
  ["HelloWorld!", "shift", [5, 2, " "], "Hello  World!"],
  ["a-b-c", "replaceAll", ["-", "::"], "a::b::c"],
  ["a-b", "replaceAll", ["-", "$&$$"], "a$&$$b"],
  ["aaaaa", "replaceAll", ["aa", "bbb"], "bbbbbba"],
  ["a🦀", "replaceAll", ["", "-"], "-a-🦀-"],
])("%j.%s(%j) is %j, as a copy and in place", (input, name, args, expected) => {
  const string = CompactString.from(input);
  expect([`${string[name](...args)}`, `${string}`]).toEqual([expected, input]);
  expect(`${string[`${name}InPlace`](...args)}`).toBe(expected);
});

test("trim removes exactly what JS's does", () => {
  for (let code = 0; code <= 0xffff; code++) {
    const char = String.fromCharCode(code).toWellFormed();
    if (CompactString.from(char).trimInPlace().isEmpty !== (char.trim() === ""))
      expect.fail(`U+${code.toString(16)}`);
  }
});

test("boundaries are the nearest on each side", () => {
  const crab = CompactString.from("🦀");
  const offsets = [0, 1, 2, 3, 4];
  expect(offsets.map((at) => crab.nextCharBoundary(at))).toEqual([0, 4, 4, 4, 4]);
  expect(offsets.map((at) => crab.previousCharBoundary(at))).toEqual([0, 0, 0, 0, 4]);
  expect(offsets.map((at) => crab.isCharBoundary(at))).toEqual([true, false, false, false, true]);
  expect(() => crab.nextCharBoundary(5)).toThrow("at must be an integer from 0 to 4; received 5");
});

test("numbers, bigints and booleans are spelled as String spells them", () => {
  for (const value of [0, -0, 1.5, 1e21, -1e-7, Number.NaN, -Infinity, 2n ** 200n, true, false]) {
    expect(CompactString.from(value).toString()).toBe(String(value));
  }
});

test("join and the tag take any printable items", () => {
  expect(`${CompactString.join(["a", 1, CompactString.from("é"), true], "--")}`).toBe("a--1--é--true");
  expect([`${CompactString.join(new Set(["a", "b"]))}`, `${CompactString.join([], "-")}`]).toEqual([
    "a,b",
    "",
  ]);
  expect(`${compact`id-${42}\t${CompactString.from("é")}`}`).toBe("id-42\té");
  expect(() => compact`a${null}`).toThrow(TypeError);
  expect(() => CompactString.join(["a", {}])).toThrow(/item 1 must be/);
});

test("case follows JS, including changes of length and the final sigma", () => {
  const string = CompactString.from("Straße ΟΔΟΣ İ");
  expect([`${string.toUpperCase()}`, `${string.toLowerCase()}`]).toEqual(["STRASSE ΟΔΟΣ İ", "straße οδος i̇"]);
  expect(`${string.toAsciiUpperCase()}`).toBe("STRAßE ΟΔΟΣ İ");
});

test("storage moves only when asked", () => {
  const string = CompactString.withCapacity(100).push("short");
  expect([string.capacity, string.isInline]).toEqual([100, false]);
  expect([string.shrinkTo(50).capacity, string.shrinkTo(70).capacity]).toEqual([50, 50]);
  expect([string.tryInline(), string.capacity, string.moveToHeap().isInline]).toEqual([
    true,
    cellSize,
    false,
  ]);
  expect(string.shrinkToFit().isInline).toBe(true);
  expect([string.push("x".repeat(30)).tryInline(), string.shrinkToFit().capacity]).toEqual([false, 35]);
  expect(CompactString.withCapacity(cellSize).isInline).toBe(true);
});

test("an edit in place keeps the block when the capacity suffices", () => {
  const string = CompactString.withCapacity(100_000).push(" a\tb ".repeat(100));
  const before = process.memoryUsage().arrayBuffers;
  string.trimInPlace().expandTabsInPlace(4).replaceAllInPlace("a", "xyz").centerInPlace("-", 5);
  string.fillStartInPlace("<", 9).fillEndInPlace(">", 9).shiftInPlace(3, 9, ".").encloseInPlace("[", "]");
  string.retain((char) => char !== "b").insert(1, "!");
  expect(string.capacity).toBe(100_000);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(50_000);
});
