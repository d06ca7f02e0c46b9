import { endianness } from "node:os";
import { join } from "node:path";
import koffi from "koffi";
import { fixedBytes, fixedRecord, fixedString, hexCodec, TinyStr4 } from "strcell";
import { expect, test } from "vitest";
import { compile } from "../support/compiler";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { isWindows, root } from "../support/process";

const order = endianness().toLowerCase();
const Id = fixedBytes(16, "Id");
const Trade = fixedRecord({
  code: fixedString(4),
  id: Id,
  side: "i8",
  count: `u32${order}`,
  note: fixedString(30),
  offset: `i16${order}`,
  price: `f64${order}`,
  rate: `f32${order}`,
  time: `i64${order}`,
  venue: fixedRecord({ country: TinyStr4, floor: `u16${order}` }),
});
const trade = {
  code: "ACME",
  id: Id.fromHex(`dead${"00".repeat(13)}ff`),
  side: -1,
  count: 4e9,
  note: "zażółć",
  offset: -300,
  price: 19.99,
  rate: 0.5,
  time: 1n - 2n ** 63n,
  venue: { country: "PL", floor: 7 },
};
const plain = (record) =>
  JSON.stringify(record, (_, value) => (typeof value === "bigint" ? `${value}n` : value));

// There is no compiler under Wine.
test.skipIf(isWindows)("a record is, byte for byte, the packed struct that C fills and reads", () => {
  const path = join(scratchFolder(), "trade.so");
  const { status, stderr } = compile([
    "-shared",
    "-fPIC",
    "-xc",
    join(root, "test/fixed/trade.c"),
    "-o",
    path,
  ]);
  expect(status, stderr).toBe(0);
  const library = koffi.load(path);
  const filled = new Uint8Array(library.func("int trade_size()")());
  library.func("void fill_trade(void *trade)")(filled);
  expect(Trade.encode(trade)).toEqual(filled);
  const decoded = Trade.decode(filled);
  filled.fill(0);
  expect(plain(decoded)).toBe(plain(trade));
  expect(decoded.id).toBeInstanceOf(Id);
  const isNext = library.func("int is_next_trade(const void *trade)");
  expect(
    [decoded, { ...decoded, count: 4e9 + 1, note: "next" }].map((each) => isNext(Trade.encode(each))),
  ).toEqual([0, 1]);
});

test("each integer format holds its whole range, in its byte order, and nothing more", () => {
  for (const format of [
    "u8",
    "i8",
    ...["u16", "i16", "u32", "i32", "u64", "i64"].flatMap((kind) => [`${kind}le`, `${kind}be`]),
  ]) {
    const record = fixedRecord({ n: format });
    const bits = BigInt(8 * record.size);
    const min = format[0] === "i" ? -(2n ** (bits - 1n)) : 0n;
    const as = bits === 64n ? BigInt : Number;
    for (const n of [min, min + 2n ** bits - 1n].map(as))
      expect(record.decode(record.encode({ n }))).toEqual({ n });
    for (const n of [min - 1n, min + 2n ** bits].map(as))
      expect(() => record.encode({ n })).toThrow(coded("ERR_OUT_OF_RANGE"));
    expect(record.encode({ n: 1 }).at(format.endsWith("be") ? -1 : 0)).toBe(1);
  }
});

test.each([
  [{ code: "ACMES" }, "ERR_CAPACITY", "'code'"],
  [{ note: "a\0b" }, "ERR_INTERIOR_NUL", "'note'"],
  [{ id: new Uint8Array(15) }, "ERR_OUT_OF_RANGE", "'id'"],
  [{ count: undefined }, "ERR_INVALID_ARG_TYPE", "'count'"],
  [{ rate: 1e39 }, "ERR_OUT_OF_RANGE", "'rate'"],
  [{ venue: { country: "é", floor: 0 } }, "ERR_NOT_ASCII", "'venue': field 'country'"],
])("%o is refused, naming the field", (change, code, name) => {
  expect(() => Trade.encode({ ...trade, ...change })).toThrow(
    coded(code, { message: expect.stringContaining(`field ${name}:`) }),
  );
});

test("bad bytes and bad layouts are refused", () => {
  expect(() => Trade.decode(new Uint8Array(Trade.size + 1))).toThrow(coded("ERR_OUT_OF_RANGE"));
  expect(() => Trade.decode(Trade.encode(trade).fill(0xff, 0, 1))).toThrow(/field 'code': invalid UTF-8/);
  expect(() => fixedRecord({ n: "u32" })).toThrow(/field 'n'.*"i32le"/);
  expect(() => fixedRecord({ n: Number })).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect(() => fixedRecord({ a: "u8", 0: "u8" })).toThrow(coded("ERR_OUT_OF_RANGE"));
});

test("a codec may be a field, and its own errors pass as they are", () => {
  const own = new Error("not a flag");
  const fromBytes = ([byte]) => {
    if (byte > 1) throw own;
    return byte === 1;
  };
  const record = fixedRecord({ on: hexCodec({ size: 1, toBytes: (on) => Uint8Array.of(on), fromBytes }) });
  expect(record.decode(record.encode({ on: true }))).toEqual({ on: true });
  expect(() => record.decode(Uint8Array.of(2))).toThrow(own);
});
