import { inspect } from "node:util";
import fc from "fast-check";
import { CompactString, cstr } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { cellSize } from "../support/process";
import { asciiOfSize, byBytes, sizeOf, text, utf8 } from "../support/strings";

test("a string gives back its text, bytes and characters", () => {
  fc.assert(
    fc.property(text, (model) => {
      const string = CompactString.from(model);
      expect([string.toString(), string.byteLength]).toEqual([model, sizeOf(model)]);
      expect(string.asBytes()).toEqual(utf8(model));
      expect([...string]).toEqual([...model]);
      expect([...string.bytes()]).toEqual([...utf8(model)]);
    }),
  );
});

test("text that fits the cell is inline, unless it fills that and ends in NUL", () => {
  for (let size = 0; size <= 30; size++)
    expect(CompactString.from(asciiOfSize(size)).isInline).toBe(size <= cellSize);
  const endsInNul = CompactString.from("\0".padStart(cellSize, "a"));
  expect([endsInNul.isInline, endsInNul.byteLength]).toEqual([false, cellSize]);
});

test("long JS strings arrive whole, wherever a surrogate pair falls", () => {
  for (let size = 250; size < 262; size++) {
    const model = `${"a".repeat(size)}🦀é`;
    expect(CompactString.from(model).toString()).toBe(model);
    expect(() => CompactString.from(model.slice(0, -2))).toThrow(
      coded("ERR_INVALID_UTF16", { offset: size }),
    );
  }
});

test("order and equality are those of the bytes", () => {
  fc.assert(
    fc.property(text, text, text, (prefix, a, b) => {
      const string = CompactString.from(prefix + a);
      for (const other of [prefix + b, CompactString.from(prefix + b)]) {
        expect([string.compare(other), string.equals(other)]).toEqual([byBytes(a, b), a === b]);
      }
    }),
  );
  expect(CompactString.from("\uffff").compare("🦀")).toBe(-1);
});

test("a clone shares its block until one of them is edited", () => {
  const original = CompactString.from(asciiOfSize(100));
  const clone = original.clone();
  expect(clone.asCStr().address).toBe(original.asCStr().address);
  clone.push("!");
  original.clear();
  expect([clone.toString(), original.toString()]).toEqual([`${asciiOfSize(100)}!`, ""]);
});

test("an iterator walks the text as it was when the iterator was made", () => {
  const string = CompactString.from("ab");
  const chars = string[Symbol.iterator]();
  string.clear().push("xyz");
  expect([...chars]).toEqual(["a", "b"]);
});

test("capacity grows by half", () => {
  const string = CompactString.from("a".repeat(24));
  const capacities = new Set([string.capacity]);
  while (string.byteLength < 120) capacities.add(string.push("a").capacity);
  expect([...capacities]).toEqual([24, 36, 54, 81, 121]);
});

test("it prints and serialises as its text", () => {
  const string = CompactString.from(cstr("héllo"));
  expect([`${string}`, JSON.stringify([string]), inspect(string)]).toEqual([
    "héllo",
    '["héllo"]',
    "CompactString 'héllo'",
  ]);
});

test("a wrong type is named, with what arrived", () => {
  expect(() => CompactString.from("").push(null)).toThrow(
    coded("ERR_INVALID_ARG_TYPE", {
      name: "TypeError",
      message: "text must be a string or a strcell string; received null",
    }),
  );
  expect(() => new CompactString("a")).toThrow("make each CompactString with CompactString.from()");
});

test("ASCII case changes in place, and not in a clone or a view", () => {
  fc.assert(
    fc.property(text, (model) => {
      const string = CompactString.from(model);
      const [clone, view] = [string.clone(), string.asBytes()];
      expect(string.toAsciiUpperCaseInPlace()).toBe(string);
      expect(`${string}`).toBe(model.replace(/[a-z]/g, (letter) => letter.toUpperCase()));
      expect(`${string.toAsciiLowerCaseInPlace()}`).toBe(
        model.replace(/[A-Z]/g, (letter) => letter.toLowerCase()),
      );
      expect([`${clone}`, view]).toEqual([model, utf8(model)]);
    }),
  );
});
