// Kinds of fault that other small-string libraries have shipped.

import { CompactBytes, CompactString, cstr, levenshtein, longestCommonSubstring, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { strlen } from "../support/libc";
import { cellSize } from "../support/process";
import { asciiOfSize, byBytes, sizeOf, utf8 } from "../support/strings";

test("a character of any size is appended at each length near that of the cell", () => {
  for (let size = cellSize - 5; size <= cellSize + 1; size++) {
    for (const char of "a\u00bf€🦀") {
      const model = asciiOfSize(size) + char;
      const string = CompactString.from(asciiOfSize(size)).push(char);
      expect([`${string}`, string.isInline]).toEqual([model, sizeOf(model) <= cellSize]);
      expect(Number(strlen(string.clone().asCStr()))).toBe(sizeOf(model));
      expect([string.pop(), `${string}`]).toEqual([char, asciiOfSize(size)]);
    }
  }
});

test("a string is given itself, or its own view, at full capacity and with room to spare", () => {
  const calls = [
    [(s, self) => s.push(self), (m) => m + m],
    [(s, self) => s.insert(3, self), (m) => m.slice(0, 3) + m + m.slice(3)],
    [(s, self) => s.replaceRange(1, 4, self), (m) => m[0] + m + m.slice(4)],
    [(s, self) => s.centerInPlace(self, 2), (m) => m.repeat(5)],
    [(s, self) => s.shiftInPlace(2, 2, self), (m) => m.slice(0, 2) + m + m + m.slice(2)],
    [(s, self) => s.replaceAllInPlace("a", self), (m) => m.replaceAll("a", m)],
    [(s, self) => s.replaceAllInPlace(self, "x"), () => "x"],
  ];
  for (const size of [5, 12, 23, 24, 25, 100, 5000]) {
    const model = asciiOfSize(size);
    for (const [call, expected] of calls) {
      for (const spare of [0, 1_000_000]) {
        for (const own of [(s) => s, (s) => s.asCStr()]) {
          const string = CompactString.from(model).reserve(spare);
          expect(call(string, own(string)).toString() === expected(model)).toBe(true);
        }
      }
    }
    const bytes = CompactBytes.from(model);
    expect(bytes.push(bytes.asBytes()).push(bytes).toString()).toBe(model.repeat(4));
  }
});

test.each(["aébc", "aébc".repeat(6).slice(0, 19), "aébc".repeat(20)])(
  "retain on %j survives its predicate",
  (model) => {
    const string = CompactString.from(model);
    const midway = (act) => (_, offset) => offset === 3 && act();
    const fail = () => {
      throw new Error("midway");
    };
    expect(() => string.retain(midway(fail))).toThrow("midway");
    for (const act of [() => string.push("x"), () => string.clear(), () => string.retain(() => false)]) {
      expect(() => string.retain(midway(act))).toThrow(coded("ERR_READ_ONLY"));
    }
    expect(`${string}`).toBe(model);

    const seen = [];
    string.retain((char) => {
      seen.push(string.moveToHeap().asCStr(), string.clone().push("!").slice(0, sizeOf(model)));
      string.shrinkToFit();
      return char !== "é";
    });
    expect(`${string}`).toBe(model.replaceAll("é", ""));
    expect(new Set(seen.map(String))).toEqual(new Set([model]));
  },
);

test("an impossible size is an error at once, with nothing allocated", () => {
  const string = CompactString.from("a\t");
  const calls = [
    (n) => string.reserve(n),
    (n) => string.repeat(n),
    (n) => CompactString.from("").repeat(n),
    (n) => CompactString.withCapacity(n),
    (n) => string.fillStartInPlace("-", n),
    (n) => string.center("-", n),
    (n) => string.expandTabsInPlace(n),
  ];
  const before = process.memoryUsage().arrayBuffers;
  for (const call of calls) {
    for (const n of [2 ** 53, 2 ** 64, 2 ** 32])
      expect(() => call(n)).toThrow(coded("ERR_CAPACITY", { name: "RangeError" }));
    for (const n of [-1, Number.NaN, 0.5, Infinity]) expect(() => call(n)).toThrow(coded("ERR_OUT_OF_RANGE"));
    expect(() => call("1")).toThrow(TypeError);
  }
  expect(() => string.repeat(2 ** 31)).toThrow(coded("ERR_CAPACITY"));
  expect(() => string.repeat(1e5).replaceAllInPlace("a", "b".repeat(1e5))).toThrow(coded("ERR_CAPACITY"));
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(1e6);
  expect([`${string}`, string.isInline]).toEqual(["a\t", true]);
});

test("the recorded capacity is the allocated one, grown and shrunk across the spill", () => {
  const capacities = [16_711_422, 16_777_213, 16_777_214, 16_777_215, 16_777_216];
  const model = asciiOfSize(40);
  const allocated = (string) => {
    const { buffer, byteOffset } = string.asCStr();
    return buffer.byteLength - byteOffset - 1;
  };
  for (const from of capacities) {
    expect(allocated(CompactString.withCapacity(from))).toBe(from);
    for (const to of capacities) {
      const string = CompactString.withCapacity(from).push(model);
      expect(string.capacity).toBe(from);
      string.reserve(to - model.length).shrinkTo(to);
      expect([string.capacity, allocated(string), `${string}`]).toEqual([to, to, model]);
    }
    const full = CompactString.from("x").repeat(from);
    expect([full.capacity, full.push("y").byteLength, full.endsWith("xy")]).toEqual([from, from + 1, true]);
    expect([full.truncate(5000).shrinkToFit().capacity, allocated(full)]).toEqual([5000, 5000]);
  }
});

test("truncating a shared string leaves the other its text and its NUL", () => {
  const original = CompactString.from(asciiOfSize(100));
  const clone = original.clone().truncate(50);
  expect([original, clone].map((string) => Number(strlen(string.asCStr())))).toEqual([100, 50]);
});

test("an edit near the front refreshes the prefix that comparisons use", () => {
  for (let at = 0; at < 10; at++) {
    const string = CompactString.from("m".repeat(40)).replaceRange(at, at + 1, "a");
    const model = `${string}`;
    const others = ["m".repeat(40), "b".repeat(40), model];
    expect(others.map((other) => string.compare(other))).toEqual(
      others.map((other) => byBytes(model, other)),
    );
    expect([
      ...StringVec.from([...others, string])
        .dedupe()
        .sort(),
    ]).toEqual(others.toSorted());
  }
});

test("a lone surrogate is never taken for U+FFFD", () => {
  const string = CompactString.from("\ufffd");
  const lone = "\ud800";
  const lookUps = ["equals", "includes", "startsWith", "endsWith", "indexOf", "lastIndexOf"];
  expect(lookUps.map((name) => string[name](lone))).toEqual([false, false, false, false, -1, -1]);
  expect([[...string.split(lone)], `${string.replaceAll(lone, "x")}`]).toEqual([["\ufffd"], "\ufffd"]);
  expect(CompactString.from("🦀").includes("\ud83e")).toBe(false);
  for (const call of [() => string.push(lone), () => string.compare(lone), () => levenshtein(lone, string)]) {
    expect(call).toThrow(coded("ERR_INVALID_UTF16", { offset: 0 }));
  }
  expect(CompactString.from(lone, { lossy: true }).equals(string)).toBe(true);
});

test("a leading U+FEFF or NUL is content", () => {
  for (const model of ["\ufeffa", "\0a", `\ufeff${"a".repeat(40)}`]) {
    const strings = [
      CompactString.from(model, { lossy: true }),
      CompactString.fromUtf8(utf8(model), { lossy: true }),
      CompactString.fromUtf16(Buffer.from(model, "utf16le")),
      CompactBytes.from(model).toCompactString(),
    ];
    for (const string of strings)
      expect([`${string}`, ...string.lines(), [...string].join("")]).toEqual([model, model, model]);
  }
  expect(`${CompactString.from(cstr("\ufeff"), { lossy: true })}`).toBe("\ufeff");
});

// Any of these would take hours if it were quadratic.
test("edits and searches finish on the inputs that defeat naive ones", () => {
  const size = 4_000_000;
  const repeated = (unit, count = size) => CompactString.from(unit).repeat(count);
  const nearMiss = repeated("a", size / 4)
    .center("a", size / 8)
    .insert(size / 4, "b");
  expect([repeated("a").indexOf(nearMiss), repeated("a").lastIndexOf(nearMiss)]).toEqual([-1, -1]);
  expect(repeated("a").replaceAllInPlace("a", "bc").equals(repeated("bc"))).toBe(true);
  expect(repeated("ab").replaceAllInPlace("ab", "c").equals(repeated("c"))).toBe(true);
  expect(repeated("\t").expandTabsInPlace(2).trimInPlace().isEmpty).toBe(true);
  expect(longestCommonSubstring(repeated("ab", 200_000), repeated("ba", 200_000))).toHaveLength(399_999);
  expect(levenshtein(repeated("abc", 1e6).enclose("x", "y"), repeated("abc", 1e6))).toBe(2);
  const string = CompactString.from("");
  for (let i = 0; i < 500_000; i++) string.push("ten bytes.");
  for (let i = 0; i < 500_000; i++) string.pop();
  expect(string.byteLength).toBe(4_500_000);
});
