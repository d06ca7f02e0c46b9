// What TypeScript does to short cells by itself, against what the addon does.
import fc from "fast-check";
import { CompactBytes, CompactString, levenshtein, StringSet, TinyStrAuto } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { loadAddon } from "../support/process";
import { awkwardChars, text, utf8 } from "../support/strings";

const native = loadAddon();
const narrow = fc.string({
  unit: fc.constantFrom("a", "b", "\0", "\x7f", "\x80", "\u07ff"),
  maxLength: 26,
  size: "max",
});
const wide = fc.string({ unit: fc.constantFrom("a", "b", "é", "€"), maxLength: 70, size: "max" });

/** All that shows of a value's cell, from JS and from the addon. Equal inline cells must be the same bits. */
function stateOf(value) {
  const { capacity, isInline } = value;
  const edited = value.clone().push("x".repeat(3)).push(value);
  return [capacity, isInline, value.toJSON(), edited.toJSON(), value.asBytes()];
}

function bitsOf(value) {
  if (!value.isInline || value.byteLength === native.cellWidth || value.asBytes().includes(0))
    return undefined;
  const { buffer, byteOffset } = value.asCStr();
  return [...new Uint8Array(buffer, byteOffset, native.cellWidth)];
}

test("a cell that is written in JS is the one that the addon writes", () => {
  fc.assert(
    fc.property(fc.oneof(narrow, wide, text), (content) => {
      const [ours, theirs] = [CompactString.from(content), CompactString.fromUtf8(utf8(content))];
      expect([stateOf(ours), bitsOf(ours)]).toEqual([stateOf(theirs), bitsOf(theirs)]);
    }),
    { numRuns: 1000 },
  );
});

test("a block that is written in JS has the count of owners, the prefix and the NUL that the addon writes", () => {
  const content = "0123456789".repeat(3);
  const { buffer, byteOffset, length } = CompactString.from(content).asCStr();
  const cell = Buffer.from(buffer, (byteOffset + length + 3) & ~3, native.cellWidth);
  const pool = new ArrayBuffer(native.cellWidth);
  native.cellFrom(pool, 0, content);
  const withoutPointer = (bytes) =>
    [...bytes].toSpliced(native.lengthOffset - native.pointerSize, native.pointerSize);
  expect(withoutPointer(cell)).toEqual(withoutPointer(new Uint8Array(pool)));
  expect([new Uint32Array(buffer, byteOffset - 4)[0], new Uint8Array(buffer)[byteOffset + 30]]).toEqual([
    1, 0,
  ]);
});

test("a clone that is made in JS is counted among its block's owners, up to the count that stays", () => {
  const value = CompactString.from("0123456789".repeat(3));
  const { buffer, byteOffset } = value.asCStr();
  const owners = new Uint32Array(buffer, byteOffset - 4, 1);
  const afterClones = (count) => {
    owners[0] = count;
    value.clone().clone();
    return owners[0];
  };
  expect([1, 2 ** 31 - 1].map(afterClones)).toEqual([3, 2 ** 31]);
});

test("appending and searching in JS agree with the addon", () => {
  const part = fc.string({ unit: fc.constantFrom("a", "b", "é", "€", "\0", "🦀"), maxLength: 3 });
  fc.assert(
    fc.property(fc.oneof(narrow, wide), part, fc.nat(80), (content, more, from) => {
      const [ours, theirs] = [more, CompactString.from(more)].map((added) =>
        CompactString.from(content).push(added),
      );
      expect([stateOf(ours), bitsOf(ours)]).toEqual([stateOf(theirs), bitsOf(theirs)]);
      expect(ours.indexOf(more, from)).toBe(ours.indexOf(CompactString.from(more), from));
    }),
    { numRuns: 1000 },
  );
});

test("hex is read and written the same by the mailbox and without it, at every size and with any last byte", () => {
  for (const size of [...Array(40).keys(), 127, 128, 129, 256, 257]) {
    for (const last of [0, 0x7f, 0xc0, 0xff]) {
      const bytes = Buffer.from(
        Array.from({ length: size }, (_, at) => (at === size - 1 ? last : 37 * at + size)),
      );
      const hex = bytes.toString("hex");
      for (const digits of [hex, `0x${hex.toUpperCase()}`]) {
        const ours = CompactBytes.fromHex(digits);
        expect([ours.toHex(), stateOf(ours)]).toEqual([`0x${hex}`, stateOf(CompactBytes.from(bytes))]);
      }
      for (const bad of ["g0", "0g", "0\u0130", "0"])
        expect(() => CompactBytes.fromHex(hex + bad)).toThrow(coded("ERR_INVALID_HEX"));
      // What a refused call wrote must not show in the next value.
      expect(bitsOf(CompactString.from("")).slice(0, -1)).toEqual(Array(native.cellWidth - 1).fill(0));
    }
  }
});

test("the distance of two words is the addon's", () => {
  const word = fc.string({ unit: fc.constantFrom("a", "b", "é", "\uffff"), maxLength: 34, size: "max" });
  fc.assert(
    fc.property(word, word, (a, b) => {
      expect(levenshtein(a, b)).toBe(native.levenshtein(a, b, Infinity, false));
    }),
    { numRuns: 1000 },
  );
  for (const pair of [
    ["a\ud800", "b"],
    ["b", "\udc00"],
  ])
    expect(() => levenshtein(...pair)).toThrow(coded("ERR_INVALID_UTF16"));
});

test("two cells compare as the addon compares their bytes", () => {
  const ending = fc.string({ unit: fc.constantFrom(...awkwardChars), maxLength: 2 });
  fc.assert(
    fc.property(fc.oneof(narrow, wide), ending, ending, fc.boolean(), (shared, left, right, isOnHeap) => {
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

test("every ASCII byte, at every place, is tested and recased as JS does it", () => {
  const [ours, theirs] = [[], []];
  for (let size = 0; size <= 25; size++) {
    for (let code = 1; code < 128; code++) {
      const content = [..."".padEnd(size, size % 2 ? "7" : "mN")]
        .map((char, at) => (at === code % size ? String.fromCharCode(code) : char))
        .join("");
      const tiny = TinyStrAuto.from(content);
      ours.push(tiny.isAsciiNumeric(), tiny.isAsciiAlphabetic(), tiny.isAsciiAlphanumeric());
      ours.push(...[tiny.toAsciiLowerCase(), tiny.toAsciiUpperCase(), tiny.toAsciiTitleCase()].map(String));
      const [lower, upper] = [content.toLowerCase(), content.toUpperCase()];
      theirs.push(...[/^\d*$/, /^[a-z]*$/i, /^[a-z\d]*$/i].map((pattern) => pattern.test(content)));
      theirs.push(lower, upper, upper.slice(0, 1) + lower.slice(1));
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
