import { inspect } from "node:util";
import fc from "fast-check";
import { CompactString, cstr, fixedString, StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { strlen } from "../support/libc";
import { sizeOf, text, utf8 } from "../support/strings";

function cut(string, room) {
  const chars = [...string];
  while (sizeOf(chars.join("")) > room) chars.pop();
  return chars.join("");
}

test("random edits agree with a JS string that is kept within the capacity", () => {
  const names = ["push", "tryPush", "pushTruncating", "replace", "replaceTruncating", "pop", "clear"];
  const steps = fc.array(fc.tuple(fc.constantFrom(...names), text, fc.constantFrom("js", "compact", "self")));
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 60 }), text, steps, (capacity, start, edits) => {
      const string = fixedString(capacity).truncating(start);
      let model = cut(start, capacity);
      for (const [name, given, form] of edits) {
        const [before, clone] = [model, string.clone()];
        const argument = { js: given, compact: CompactString.from(given), self: string }[form];
        const wanted = (name.startsWith("replace") ? "" : model) + argument;
        const fits = sizeOf(wanted) <= capacity;
        if (name === "pop") {
          expect(string.pop()).toBe([...model].at(-1));
          model = [...model].slice(0, -1).join("");
        } else if (name === "clear") {
          string.clear();
          model = "";
        } else if (fits || name.endsWith("Truncating")) {
          expect(string[name](argument)).toBe(name === "tryPush" ? true : string);
          model = cut(wanted, capacity);
        } else if (name === "tryPush") expect(string.tryPush(argument)).toBe(false);
        else expect(() => string[name](argument)).toThrow(coded("ERR_CAPACITY"));
        expect([`${string}`, string.byteLength, `${clone}`]).toEqual([model, sizeOf(model), before]);
      }
    }),
    { numRuns: 500 },
  );
});

test("truncation never splits a character, at any capacity", () => {
  expect(`${fixedString(6).truncating("stringification")}`).toBe("string");
  const long = "a🦀é€".repeat(120);
  for (const capacity of [...Array(40).keys(), 1023, 1024, 1025, 1026, 1027, 1028]) {
    expect(`${fixedString(capacity).truncating(long)}`).toBe(cut(long, capacity));
  }
});

test("the padded and Pascal forms round-trip", () => {
  fc.assert(
    fc.property(fc.constantFrom(1, 23, 24, 25, 255, 256), text, (capacity, given) => {
      const Type = fixedString(capacity);
      const string = Type.truncating(given);
      const padded = [...string.bytes(), ...Array(capacity - string.byteLength).fill(0)];
      const header = capacity <= 255 ? [string.byteLength] : [string.byteLength, 0, 0, 0];
      expect([...string.toPascal()]).toEqual([...header, ...padded]);
      expect(Type.fromPascal(string.toPascal()).equals(string)).toBe(true);
      expect(Type.fromPascal(Uint8Array.of(...header, ...string.bytes())).equals(string)).toBe(true);
      if (string.includes("\0"))
        return void expect(() => string.toBytes()).toThrow(coded("ERR_INTERIOR_NUL"));
      expect([...string.toBytes()]).toEqual(padded);
      expect(Type.fromBytes(string.toBytes()).equals(string)).toBe(true);
    }),
  );
});

test("padded text ends at its first NUL, whatever C left after that", () => {
  expect(`${fixedString(5).fromBytes(Uint8Array.of(104, 105, 0, 0xff, 1))}`).toBe("hi");
});

const Four = fixedString(4);

test.each([
  ["overflow", () => Four.from("ab€"), "ERR_CAPACITY"],
  ["a lone surrogate", () => Four.truncating("a\ud800bcd"), "ERR_INVALID_UTF16"],
  ["a wrong length", () => Four.fromBytes(utf8("abc")), "ERR_OUT_OF_RANGE"],
  ["invalid UTF-8", () => Four.fromBytes(Uint8Array.of(97, 0xc3, 0, 0)), "ERR_INVALID_UTF8"],
  [
    "a repair that overflows",
    () => Four.fromBytes(Uint8Array.of(97, 97, 0xc3, 0), { lossy: true }),
    "ERR_CAPACITY",
  ],
  ["a Pascal length past the capacity", () => Four.fromPascal(Uint8Array.of(5, 1, 1, 1, 1)), "ERR_CAPACITY"],
  [
    "a long Pascal length past it",
    () => fixedString(300).fromPascal(Uint8Array.of(0, 0, 0, 0x80)),
    "ERR_CAPACITY",
  ],
  ["a Pascal length past the bytes", () => Four.fromPascal(Uint8Array.of(3, 97)), "ERR_OUT_OF_RANGE"],
  ["a Pascal string with no length", () => Four.fromPascal(new Uint8Array(0)), "ERR_OUT_OF_RANGE"],
  ["a fractional capacity", () => fixedString(1.5), "ERR_OUT_OF_RANGE"],
  ["new", () => new Four(), "ERR_INVALID_ARG_TYPE"],
])("%s is refused", (_, call, code) => expect(call).toThrow(coded(code)));

test("it is text wherever text is taken", () => {
  const code = Four.from("é!");
  expect(Number(strlen(cstr(code)))).toBe(3);
  expect([
    StringVec.from([code]).at(0),
    StringSet.from([code]).has("é!"),
    StringMap.from([["é!", 1]]).get(code),
  ]).toEqual(["é!", true, 1]);
  expect([JSON.stringify(code), inspect(code), code.capacity, Four.capacity]).toEqual([
    '"é!"',
    "FixedString4 'é!'",
    4,
    4,
  ]);
});

test("a capacity has one class, whose functions work for a subclass and as callbacks", () => {
  class Code extends fixedString(4) {}
  const { from } = Four;
  expect([Code.from("a").clone(), from("a")].map((code) => code.constructor)).toEqual([Code, fixedString(4)]);
});

test("a slice and the trims are of the same class, and agree with JS", () => {
  class Name extends fixedString(80) {}
  fc.assert(
    fc.property(text, fc.nat(20), (model, count) => {
      const name = Name.from(model);
      for (const trim of ["trim", "trimStart", "trimEnd"]) {
        expect(name[trim]()).toStrictEqual(Name.from(model[trim]()));
        expect(name.clone()[`${trim}InPlace`]()).toStrictEqual(Name.from(model[trim]()));
      }
      const start = [...model].slice(0, count).join("");
      expect([name.slice(0, sizeOf(start)), name.slice(sizeOf(start)), name]).toStrictEqual(
        [start, model.slice(start.length), model].map((part) => Name.from(part)),
      );
    }),
  );
  expect(() => Name.from("é").slice(1)).toThrow(coded("ERR_CHAR_BOUNDARY"));
});
