import { inspect } from "node:util";
import fc from "fast-check";
import { B256, CompactBytes, compact, cstr, fixedBytes, hexCodec, StringSet } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";

test.each([1, 20, 23, 24, 25, 32, 256])(
  "%i bytes round-trip through hex and bigint, and combine as bigints do",
  (size) => {
    const Type = fixedBytes(size);
    const bytes = fc.uint8Array({ minLength: size, maxLength: size });
    fc.assert(
      fc.property(bytes, bytes, (first, second) => {
        const [a, b] = [Type.from(first), Type.from(second)];
        const [hex, other] = [first, second].map((each) => Buffer.from(each).toString("hex"));
        const [x, y] = [BigInt(`0x${hex}`), BigInt(`0x${other}`)];
        const signed = BigInt.asIntN(8 * size, x);
        expect([a.toHex(), `${a}`, a.toJSON()]).toEqual(Array(3).fill(`0x${hex}`));
        expect([a.toBigInt(), a.toBigInt({ signed: true })]).toEqual([x, signed]);
        const again = [
          Type.fromHex(hex),
          Type.fromHex(`0x${hex.toUpperCase()}`),
          Type.fromBigInt(x),
          Type.fromBigInt(signed, { signed: true }),
        ];
        for (const value of again) expect(value.asBytes()).toEqual(first);
        expect([a.and(b), a.or(second), a.xor(b), a.not()].map((value) => value.toBigInt())).toEqual([
          x & y,
          x | y,
          x ^ y,
          BigInt.asUintN(8 * size, ~x),
        ]);
        expect([a.covers(b), a.covers(a.and(b)), a.isZero(), a.xor(a).isZero()]).toEqual([
          (x & y) === y,
          true,
          x === 0n,
          true,
        ]);
        expect([a.equals(b), a.compare(b), a.concat(b).toHex()]).toEqual([
          x === y,
          Buffer.compare(first, second),
          `0x${hex}${other}`,
        ]);
      }),
    );
  },
);

const Three = fixedBytes(3, "Three");

test("the other ways to make one", () => {
  const one = Uint8Array.of(1);
  const made = [
    Three.ZERO,
    Three.repeatByte(171),
    Three.withLastByte(5),
    Three.leftPad(one),
    Three.rightPad(one),
    Three.fromBigInt(258),
  ];
  expect(made.join()).toBe("0x000000,0xababab,0x000005,0x000001,0x010000,0x000102");
  expect(B256.random().equals(B256.random())).toBe(false);
  expect(inspect(made[1])).toBe("Three 0xababab");
});

test("only hex digits are hex, in every position", () => {
  for (let at = 0; at < 6; at++) {
    for (let unit = 0; unit < 0x180; unit++) {
      const hex = `0x${"111111".slice(0, at)}${String.fromCharCode(unit)}`.padEnd(8, "1");
      if (/^0x[\da-f]{6}$/i.test(hex)) expect(Three.fromHex(hex).toHex()).toBe(hex.toLowerCase());
      else expect(() => Three.fromHex(hex)).toThrow(coded("ERR_INVALID_HEX", { offset: at + 2 }));
    }
  }
});

test.each([
  ["odd hex", () => Three.fromHex("0x12345"), "ERR_INVALID_HEX"],
  ["short hex", () => Three.fromHex("1234"), "ERR_INVALID_HEX"],
  ["long hex", () => Three.fromHex("12".repeat(1000)), "ERR_INVALID_HEX"],
  ["a wrong length", () => Three.from(new Uint8Array(4)), "ERR_OUT_OF_RANGE"],
  ["an operand of another size", () => Three.ZERO.xor(B256.ZERO), "ERR_OUT_OF_RANGE"],
  ["too much to pad", () => Three.leftPad(new Uint8Array(4)), "ERR_CAPACITY"],
  ["too large an integer", () => Three.fromBigInt(2n ** 24n), "ERR_CAPACITY"],
  ["too large a signed integer", () => Three.fromBigInt(2n ** 23n, { signed: true }), "ERR_CAPACITY"],
  ["a negative integer", () => Three.fromBigInt(-1n), "ERR_OUT_OF_RANGE"],
  ["a byte of 256", () => Three.repeatByte(256), "ERR_OUT_OF_RANGE"],
  ["a size of 0", () => fixedBytes(0), "ERR_OUT_OF_RANGE"],
])("%s is refused", (_, call, code) => expect(call).toThrow(coded(code)));

test("it is its bytes where bytes are taken, and its hex where text is", () => {
  const value = Three.fromHex("616263");
  expect([`${cstr(value)}`, `${CompactBytes.from(value)}`]).toEqual(["abc", "abc"]);
  const set = StringSet.from([value]);
  expect([[...set], set.has(Three.from(value)), `${compact`id-${value}`}`]).toEqual([
    ["0x616263"],
    true,
    "id-0x616263",
  ]);
});

test("a size and a name have one class, whose functions work for a subclass and as callbacks", () => {
  class Id extends fixedBytes(3, "Three") {}
  const made = [Id.ZERO.not(), Id.random(), ...["000000"].map(Three.fromHex), Three.ZERO.concat(Three.ZERO)];
  expect(made.map((value) => value.constructor)).toEqual([Id, Id, Three, fixedBytes(6)]);
  expect(made[0]).not.toBeInstanceOf(fixedBytes(3, "Other"));
});

const toBytes = (number) => Uint8Array.of(number & 255, number >> 8);
const fromBytes = ([low, high]) => low | (high << 8);

test("a hexCodec gives a type of one's own its hex and binary forms", () => {
  const codec = hexCodec({ size: 2, toBytes, fromBytes });
  expect([codec.toHex(0x1234), codec.fromHex("0x3412"), codec.decode(codec.encode(513))]).toEqual([
    "3412",
    0x1234,
    513,
  ]);
  expect(() => codec.fromHex("341")).toThrow(coded("ERR_INVALID_HEX"));
  expect(() => codec.decode(new Uint8Array(3))).toThrow(coded("ERR_OUT_OF_RANGE"));
  expect(() => hexCodec({ size: 3, toBytes }).toHex(1)).toThrow(/result of toBytes must be 3 bytes/);
});

test("a direction that a hexCodec lacks is an error that names it", () => {
  expect(hexCodec({ size: 2, fromBytes }).fromHex("0100")).toBe(1);
  expect(() => hexCodec({ size: 2, fromBytes }).toHex(1)).toThrow(/options\.toBytes/);
  expect(() => hexCodec({ size: 2, toBytes }).fromHex("0100")).toThrow(/options\.fromBytes/);
});

test("a byte, a part, upper-case hex, and hex from its ASCII", () => {
  const Id = fixedBytes(3, "Id");
  const id = Id.fromHex(Buffer.from("0x0aBcff"));
  expect([id.at(0), id.at(2), id.toHex({ upperCase: true }), id.toHex({})]).toEqual([
    10,
    255,
    "0x0ABCFF",
    "0x0abcff",
  ]);
  expect([id.slice(1), id.slice(0, 1), id.slice(0, 9)]).toStrictEqual([
    fixedBytes(2).fromHex("bcff"),
    fixedBytes(1).fromHex("0a"),
    fixedBytes(3).from(id),
  ]);
  for (const hex of [cstr("0abcff"), CompactBytes.from("0abcff"), id])
    expect(Id.fromHex(hex)).toStrictEqual(id);
  for (const call of [() => id.at(3), () => id.at(-1), () => id.slice(3)])
    expect(call).toThrow(coded("ERR_OUT_OF_RANGE"));
  expect(() => Id.fromHex(Buffer.alloc(6, 0xff))).toThrow(coded("ERR_INVALID_HEX", { offset: 0 }));
});
