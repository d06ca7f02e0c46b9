// Strings that C makes: in a buffer, at an address, in a table, and wide.
import { Readable } from "node:stream";
import fc from "fast-check";
import koffi from "koffi";
import {
  CompactBytes,
  CompactString,
  CStr,
  cstr,
  cstrArray,
  fixedRecord,
  fixedString,
  StringVec,
  wcstr,
} from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { libc } from "../support/libc";

const strcpy = libc.func("void *strcpy(void *to, const char *from)");
const wcslen = libc.func("size_t wcslen(const void *text)");
const anyText = fc
  .string({ unit: "binary", maxLength: 600, size: "max" })
  .map((text) => text.replaceAll("\0", ""));

/** C's memory must outlast the reads of it. */
const kept = [];
function addressOf(bytes) {
  const copy = Buffer.allocUnsafeSlow(bytes.byteLength + 1);
  // At an odd address, as in a packed struct.
  copy.set(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength), 1);
  kept.push(copy);
  return koffi.address(copy) + 1n;
}

test.each([CompactBytes, CompactString])("C fills a %o, and later writes change nothing", (Class) => {
  let lent = Buffer.alloc(0);
  const text = "more text than fits in one cell";
  const value = Class.fill(64n, (buffer) => {
    expect(buffer).toEqual(Buffer.alloc(64));
    strcpy(buffer, text);
    lent = buffer;
  });
  lent.fill(1);
  expect([`${value}`, value instanceof Class]).toEqual([text, true]);
  const keeping = (length) => `${Class.fill(4, (buffer) => buffer.write("a\0bc") && length)}`;
  expect([undefined, 3n, 4].map(keeping)).toEqual(["a", "a\0b", "a\0bc"]);
  expect(`${Class.fill(2, (buffer) => void buffer.write("full"))}`).toBe("fu");
  for (const [length, code] of [
    [5, "ERR_CAPACITY"],
    [2n ** 64n - 1n, "ERR_CAPACITY"],
    [-1, "ERR_OUT_OF_RANGE"],
    [-1n, "ERR_OUT_OF_RANGE"],
    [Number.NaN, "ERR_OUT_OF_RANGE"],
    [null, "ERR_INVALID_ARG_TYPE"],
    [Promise.resolve(1), "ERR_INVALID_ARG_TYPE"],
  ])
    expect(() => keeping(length)).toThrow(coded(code));
  const detach = ({ buffer }) => void structuredClone(buffer, { transfer: [buffer] });
  expect(() => Class.fill(8, detach)).toThrow("detached");
});

test.each([CompactBytes, CompactString])("%o.fill does not take C's 0 for success as a length", (Class) => {
  for (const capacity of [8, 4096]) {
    for (const [at, status] of [
      [0, 0],
      [capacity - 1, 0n],
    ])
      expect(() => Class.fill(capacity, (buffer) => buffer.write("a", at) && status)).toThrow("is a status");
    // As `read` does at the end of a file.
    expect(Class.fill(capacity, () => 0).isEmpty).toBe(true);
  }
  expect(Class.fill(0, () => 0).isEmpty).toBe(true);
});

test("text is refused if C gave an error's number, or cut it to fit; bytes may be all zeros", () => {
  expect(() => CompactString.fill(64, () => 34)).toThrow("is a status");
  const asSnprintf = (buffer) => buffer.write("abc") + 1;
  expect(() => CompactString.fill(4, asSnprintf)).toThrow(coded("ERR_CAPACITY"));
  expect([CompactBytes.fill(4, () => 2).toHex(), CompactBytes.fill(4, asSnprintf).toHex()]).toEqual([
    "0x0000",
    "0x61626300",
  ]);
});

test("a filled CompactString is validated", () => {
  const write = (buffer) => buffer.write("a\xff", "latin1");
  expect(() => CompactString.fill(8, write)).toThrow(coded("ERR_INVALID_UTF8", { offset: 1 }));
  expect(`${CompactString.fill(8, write, { lossy: true })}`).toBe("a\ufffd");
});

test.each([
  ["an ArrayBuffer", (bytes) => bytes.slice(1).buffer],
  ["an Int8Array", ({ buffer }) => new Int8Array(buffer, 1)],
  ["a DataView", ({ buffer }) => new DataView(buffer, 1)],
])("%s is taken as a filled buffer", (_, wrap) => {
  const bytes = Uint8Array.of(1, 0xc3, 0xa9, 0x21, 0);
  const [filled, Name] = [wrap(bytes), fixedString(4)];
  const readers = [
    CStr.fromBytesUntilNul,
    CStr.fromBytesWithNul,
    Name.fromBytes,
    (each) => fixedRecord({ name: Name }).decode(each).name,
  ];
  expect(readers.map((read) => `${read(filled)}`)).toEqual(Array(4).fill("é!"));
  expect([CompactBytes.from, CompactString.fromUtf8].map((read) => `${read(filled)}`)).toEqual([
    "é!\0",
    "é!\0",
  ]);
  expect(`${CompactString.fromUtf16(filled)}`).toBe("\ua9c3!");
  const buffer = filled.buffer ?? filled;
  structuredClone(buffer, { transfer: [buffer] });
  for (const read of [...readers, CompactBytes.from]) expect(() => read(filled)).toThrow("detached");
});

test("a view of C's buffer changes with it, and a copy does not", () => {
  const buffer = Buffer.from("one\0");
  const view = CStr.fromBytesUntilNul(buffer);
  const copy = CompactBytes.from(view);
  strcpy(buffer, "two");
  expect([`${view}`, `${copy}`]).toEqual(["two", "one"]);
});

test.each([CompactBytes, CompactString])(
  "as a callback, %o.unsafeFromAddress takes no index for a length",
  async (Class) => {
    const texts = ["one", "three", "xy"];
    const pointers = texts.map((text) => addressOf(cstr(text)));
    const { unsafeFromAddress } = Class;
    expect(pointers.map(unsafeFromAddress).map(String)).toEqual(texts);
    expect((await Readable.from(pointers).map(unsafeFromAddress).toArray()).map(String)).toEqual(texts);
    expect(() => Array.from(pointers, unsafeFromAddress)).toThrow(TypeError);
    expect(() => Array.from(pointers, unsafeFromAddress.bind(Class))).toThrow(TypeError);
    if (Array.fromAsync)
      await expect(Array.fromAsync(pointers, unsafeFromAddress)).rejects.toThrow(TypeError);
    if (pointers.values().map)
      expect(() => pointers.values().map(unsafeFromAddress).toArray()).toThrow(TypeError);
    for (const length of [0, 2, 2n])
      expect(() => Class.unsafeFromAddress(pointers[1], length)).toThrow(TypeError);
    expect(`${unsafeFromAddress(pointers[1], { length: 2n })}`).toBe("th");
    expect(() => unsafeFromAddress(pointers[1], { size: 2 })).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  },
);

test("text goes to C and back, in each width and in a table", () => {
  fc.assert(
    fc.property(fc.array(anyText, { minLength: 1, maxLength: 4 }), (texts) => {
      const [text] = texts;
      const views = texts.map(cstr);
      expect(views.map((view) => Buffer.from(view))).toEqual(texts.map((each) => Buffer.from(`${each}\0`)));
      expect(wcslen(wcstr(text))).toBe(wcstr(text).length - 1);
      expect([...wcstr(text, { width: 4 })]).toEqual([...`${text}\0`].map((char) => char.codePointAt(0)));
      for (const [encoding, units] of [
        [undefined, views[0]],
        ["wchar", wcstr(CompactString.from(text))],
        ["utf-16le", wcstr(text, { width: 2 })],
        ["UTF-32", wcstr(text, { width: 4 })],
        ["utf-16be", new Uint16Array(Uint8Array.from(Buffer.from(`${text}\0`, "utf16le").swap16()).buffer)],
      ])
        for (const length of [undefined, BigInt(units.length - 1)])
          expect(`${CompactString.unsafeFromAddress(addressOf(units), { encoding, length })}`).toBe(text);
      for (const table of [texts, views, StringVec.from(texts)].map(cstrArray))
        expect([StringVec.unsafeFromAddress(table.address).toArray(), table.count]).toEqual([
          texts,
          texts.length,
        ]);
    }),
  );
});

test("text that no C string can hold is refused at any length, and spoils no later string", () => {
  for (const before of ["", "ab", "é".repeat(30), "a".repeat(100), "a".repeat(600)])
    for (const make of [cstr, wcstr, (text) => cstrArray(["a", text])]) {
      expect(() => make(`${before}\0b`)).toThrow(coded("ERR_INTERIOR_NUL"));
      expect(() => make(`${before}\ud800b`)).toThrow(coded("ERR_INVALID_UTF16", { offset: before.length }));
      expect([[...CompactString.from("x").asCStr()], [...cstr("")]]).toEqual([[120, 0], [0]]);
    }
  expect([...wcstr("\ud800", { lossy: true })]).toEqual([0xfffd, 0]);
  expect(() => wcstr("a", { width: 16 })).toThrow(RangeError);
});

test.each([
  ["windows-1250", [0xbf, 0xf3, 0xb3, 0xe6], "żółć", undefined],
  ["windows-1252", [0x80], "€", undefined],
  ["windows-949", [0x8c, 0x63], "똠", undefined],
  ["gbk", [0xd6, 0xd0, 0xce], "中\ufffd", null],
  ["utf-8", [0x61, 0xff], "a\ufffd", 1],
  ["utf-16le", [0x61, 0, 0, 0xd8], "a\ufffd", 2],
  ["utf-32be", [0, 0, 0, 0x61, 0, 0x11, 0, 0], "a\ufffd", 4],
])("%s is read from an address", (encoding, bytes, text, offset) => {
  const read = (lossy) =>
    `${CompactString.unsafeFromAddress(addressOf(Uint8Array.of(...bytes, 0, 0, 0, 0)), { encoding, lossy })}`;
  expect(read(true)).toBe(text);
  if (offset === undefined) expect(read(false)).toBe(text);
  else
    expect(() => read(false)).toThrow(coded(expect.stringMatching(/UTF/), offset === null ? {} : { offset }));
});

test("a table is read with its count, its nulls and its bytes", () => {
  const pointers = [
    addressOf(cstr("a")),
    addressOf(Uint8Array.of(0x62, 0xff, 0)),
    0n,
    addressOf(cstr("d")),
    0n,
  ];
  const address = addressOf(
    koffi.sizeof("void *") === 8 ? BigUint64Array.from(pointers) : Uint32Array.from(pointers, Number),
  );
  const read = (options) => StringVec.unsafeFromAddress(address, options).toArray();
  expect([read({ count: 0 }), read({ count: 1n }), read({ lossy: true })]).toEqual([
    [],
    ["a"],
    ["a", "b\ufffd"],
  ]);
  expect(read({ keys: "bytes", count: 4, nullable: true }).map((key) => key && [...key])).toEqual([
    [97],
    [98, 255],
    null,
    [100],
  ]);
  expect(() => read()).toThrow("the string at index 1 has invalid UTF-8 at offset 1");
  expect(() => read({ count: 4, lossy: true })).toThrow("index 2 is NULL");
  expect(() => read({ length: 1 })).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect(
    [null, 0, 0n].flatMap((none) => [StringVec, CompactString].map((Class) => Class.unsafeFromAddress(none))),
  ).toEqual(Array(6).fill(null));
});

test("what C returns is copied and checked at every size, into a value or onto a vector", () => {
  const texts = Array.from({ length: 140 }, (_, size) => "é".repeat(size >> 1) + "z".repeat(size & 1));
  const vec = new StringVec();
  for (const text of texts) {
    const address = addressOf(cstr(text));
    expect(`${CompactString.unsafeFromAddress(address).push("!")}`).toBe(`${text}!`);
    vec.unsafePushFromAddress(address);
  }
  const invalid = addressOf(Uint8Array.of(0x61, 0xff, 0));
  expect(() => CompactString.unsafeFromAddress(invalid)).toThrow(coded("ERR_INVALID_UTF8", { offset: 1 }));
  expect(() => vec.unsafePushFromAddress(invalid)).toThrow(coded("ERR_INVALID_UTF8", { offset: 1 }));
  expect(() => vec.unsafePushFromAddress(null)).toThrow(TypeError);
  expect(() => vec.unsafePushFromAddress(invalid, 1)).toThrow(TypeError);
  expect([vec.toArray(), texts.map((_, index) => `${vec.cstr(index)}`)]).toEqual([texts, texts]);
  expect(new StringVec().repairAlways().unsafePushFromAddress(invalid).at(0)).toBe("a\ufffd");
  const bytes = new StringVec(null, { keys: "bytes", nullable: true });
  expect([...bytes.unsafePushFromAddress(invalid).unsafePushFromAddress(0n)]).toEqual([
    Uint8Array.of(0x61, 0xff),
    null,
  ]);
});
