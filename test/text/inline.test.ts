// What TypeScript does to short cells by itself, against what the addon does.
import fc from "fast-check";
import { CompactBytes, CompactString, StringSet, TinyStrAuto } from "strcell";
import { expect, test } from "vitest";
import { loadAddon } from "../support/process";
import { awkwardChars, text, utf8 } from "../support/strings";

const native = loadAddon();
const narrow = fc.string({
  unit: fc.constantFrom("a", "b", "\0", "\x7f", "\x80", "\u07ff"),
  maxLength: 26,
  size: "max",
});
const cellOf = (value) => {
  const { buffer, byteOffset } = value.asBytes();
  return [...new Uint8Array(buffer, byteOffset, value.isInline ? native.cellWidth : value.byteLength)];
};

test("a cell that is written in JS has the bytes that the addon writes", () => {
  fc.assert(
    fc.property(fc.oneof(narrow, text), (content) => {
      expect(cellOf(CompactString.from(content))).toEqual(cellOf(CompactString.fromUtf8(utf8(content))));
    }),
    { numRuns: 2000 },
  );
});

test("two cells compare as the addon compares their bytes", () => {
  const ending = fc.string({ unit: fc.constantFrom(...awkwardChars), maxLength: 2 });
  fc.assert(
    fc.property(narrow, ending, ending, fc.boolean(), (shared, left, right, isOnHeap) => {
      const [a, b] = [left, right].map((end) => CompactString.from(shared + end));
      if (isOnHeap) b.moveToHeap();
      const bytes = [a.asBytes(), b.asBytes()];
      const expected = [native.equals(...bytes), native.compare(...bytes)];
      expect([a.equals(b), a.compare(b), a.startsWith(b)]).toEqual([
        ...expected,
        native.startsWith(...bytes),
      ]);
      expect([CompactBytes.from(a).equals(b), CompactBytes.from(a).compare(b)]).toEqual(expected);
    }),
    { numRuns: 2000 },
  );
});

test("every ASCII byte, at every place, is tested and recased as the addon does it", () => {
  const pool = new ArrayBuffer(native.cellWidth);
  const ask = (call, content, ...args) => call(pool, 0, native.tinyFrom(pool, 0, content), ...args);
  const recased = (content, ...cases) =>
    native.cellToString(pool, 0, ask(native.tinyRecase, content, ...cases));
  const [ours, theirs] = [[], []];
  for (let size = 0; size <= 25; size++) {
    for (let code = 1; code < 128; code++) {
      const content = [..."".padEnd(size, size % 2 ? "7" : "mN")]
        .map((char, at) => (at === code % size ? String.fromCharCode(code) : char))
        .join("");
      const tiny = TinyStrAuto.from(content);
      ours.push(tiny.isAsciiNumeric(), tiny.isAsciiAlphabetic(), tiny.isAsciiAlphanumeric());
      ours.push(...[tiny.toAsciiLowerCase(), tiny.toAsciiUpperCase(), tiny.toAsciiTitleCase()].map(String));
      theirs.push(
        ...[
          [true, false],
          [false, true],
          [true, true],
        ].map((classes) => ask(native.tinyIsAll, content, ...classes)),
      );
      theirs.push(
        recased(content, false, false),
        recased(content, true, true),
        recased(content, true, false),
      );
    }
  }
  expect(ours).toEqual(theirs);
});

// Long keys fill a batch by their text, and short ones by their number, which is enough for threads.
test.each([
  [3000, 90],
  [40_000, 3],
])("a key is the same whether it is posted alone or among %i, or passed", (length, repeats) => {
  const keys = Array.from({ length }, (_, i) => `${"é🦀a".repeat(i % repeats)}${i}`);
  const set = StringSet.from(keys.filter((_, i) => i % 3 === 0).map((key) => CompactString.from(key)));
  const sought = keys.map((key, i) =>
    i % 7 === 1 ? `${key}\ud83e` : i % 7 === 2 ? CompactString.from(key) : key,
  );
  const expected = keys.map((_, i) => Number(i % 3 === 0 && i % 7 !== 1));
  function* nested() {
    for (const key of sought) yield set.hasAll([key]) ? key : null;
  }
  expect([
    sought.map((key) => Number(set.has(key))),
    [...set.hasEach(sought)],
    [...set.hasEach(nested())],
  ]).toEqual([expected, expected, expected]);
});
