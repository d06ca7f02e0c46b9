import { cstr, StringSet, TinyStr4, TinyStr8, TinyStr16, TinyStrAuto } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";

const ours = (tiny) =>
  [
    tiny,
    tiny.isAsciiNumeric(),
    tiny.isAsciiAlphabetic(),
    tiny.isAsciiAlphanumeric(),
    tiny.toAsciiLowerCase(),
    tiny.toAsciiUpperCase(),
    tiny.toAsciiTitleCase(),
    tiny,
  ].join();
const inJs = (s) =>
  [
    s,
    /^\d*$/.test(s),
    /^[a-z]*$/i.test(s),
    /^[a-z\d]*$/i.test(s),
    s.toLowerCase(),
    s.toUpperCase(),
    s.slice(0, 1).toUpperCase() + s.slice(1).toLowerCase(),
    s,
  ].join();

test.each([
  [TinyStr4, [1, 2, 3, 4]],
  [TinyStr8, [5, 6, 7, 8]],
  [TinyStr16, [9, 10, 11, 12, 13, 14, 15, 16]],
  [TinyStrAuto, [17, 24, 25]],
])("%o agrees with JS for every ASCII byte in every position", (Type, sizes) => {
  const wrong = [];
  for (const size of sizes) {
    for (const filler of "7qQ") {
      for (let at = 0; at < size; at++) {
        for (let byte = 1; byte < 128; byte++) {
          const text = (filler.repeat(at) + String.fromCharCode(byte)).padEnd(size, filler);
          if (ours(Type.from(text)) !== inJs(text)) wrong.push(text);
        }
        const around = (char) => () => Type.from((filler.repeat(at) + char).padEnd(size, filler));
        expect(around("\x80")).toThrow(coded("ERR_NOT_ASCII", { offset: at }));
        expect(around("\0")).toThrow(coded("ERR_INTERIOR_NUL", { offset: at }));
      }
    }
  }
  expect(wrong).toEqual([]);
});

test("a bounded one holds 1 to n bytes, and TinyStrAuto any number", () => {
  for (const [Type, capacity] of [
    [TinyStr4, 4],
    [TinyStr8, 8],
    [TinyStr16, 16],
  ]) {
    expect(Type.from("a".repeat(capacity)).toAsciiUpperCase()).toBeInstanceOf(Type);
    expect(() => Type.from("a".repeat(capacity + 1))).toThrow(coded("ERR_CAPACITY"));
    expect(() => Type.from("")).toThrow(coded("ERR_OUT_OF_RANGE"));
  }
  expect([0, 16, 17, 5000].map((size) => TinyStrAuto.from("a".repeat(size)).isTiny)).toEqual([
    true,
    true,
    false,
    false,
  ]);
  expect(ours(TinyStrAuto.from(""))).toBe(inJs(""));
});

test("it is text wherever text is taken", () => {
  const city = TinyStr8.from("New York").toAsciiTitleCase();
  expect([
    `${cstr(city)}`,
    StringSet.from(["New york"]).has(city),
    city.equals(TinyStr16.from(city)),
  ]).toEqual(["New york", true, true]);
});

test.each([
  [TinyStr4, 4, Number],
  [TinyStr8, 8, BigInt],
  [TinyStr16, 16, BigInt],
])("%o goes to and from bytes and little-endian integers", (Type, capacity, integer) => {
  expect(Type.from("Test").toInteger()).toBe(integer(0x74736554));
  for (let size = 1; size <= capacity; size++) {
    const text = "\x7fa\x01Z".repeat(4).slice(0, size);
    const value = integer(`0x${Buffer.from(text).reverse().toString("hex")}`);
    expect(Type.from(text).toInteger()).toBe(value);
    for (const made of [
      Type.fromInteger(value),
      Type.fromBytes(Buffer.from(text)),
      Type.fromBytes(Buffer.from(text.padEnd(capacity, "\0"))),
    ])
      expect(made).toStrictEqual(Type.from(text));
  }
  const refused = {
    ERR_OUT_OF_RANGE: [0, -1, 0.5, 1n << BigInt(8 * capacity)],
    ERR_NOT_ASCII: [0x80],
    ERR_INTERIOR_NUL: [0x6100],
  };
  for (const [code, values] of Object.entries(refused))
    for (const value of values) expect(() => Type.fromInteger(value)).toThrow(coded(code));
  expect(() => Type.fromBytes(Buffer.alloc(capacity + 1, "a"))).toThrow(coded("ERR_CAPACITY"));
});

test("a TinyStrAuto is made from any number of ASCII bytes", () => {
  expect([0, 40].map((size) => `${TinyStrAuto.fromBytes(Buffer.alloc(size, "a"))}`)).toEqual([
    "",
    "a".repeat(40),
  ]);
  expect(() => TinyStrAuto.fromBytes(Uint8Array.of(97, 0xff))).toThrow(coded("ERR_NOT_ASCII", { offset: 1 }));
});
