import { constants } from "node:buffer";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { CompactString, cstr } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { text, utf8 } from "../support/strings";

const edgeBytes = [
  0, 0x41, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
];
const mangled = fc
  .array(
    fc.oneof(
      text.map((part) => [...utf8(part)]),
      fc.array(fc.constantFrom(...edgeBytes), { maxLength: 4 }),
    ),
  )
  .map((parts) => Uint8Array.from(parts.flat()));
const units = fc.array(
  fc.constantFrom(0, 0x41, 0xe9, 0xd7ff, 0xd800, 0xdbff, 0xdc00, 0xdfff, 0xfeff, 0xfffd),
);

/** What `TextDecoder` gives, or undefined if it refuses. */
function decoded(encoding, bytes, lossy) {
  try {
    return new TextDecoder(encoding, { fatal: !lossy, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function expectSame(make, expected, code) {
  if (expected === undefined) expect(make).toThrow(coded(code));
  else expect(make().toString()).toBe(expected);
}

/** Yields through one buffer, as a reader that reuses its own does. */
function* chunksOf(bytes, size) {
  const chunk = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size) {
    const part = bytes.subarray(at, at + size);
    chunk.set(part);
    yield chunk.subarray(0, part.length);
  }
}

test("UTF-8 is read as TextDecoder reads it, whole or in chunks that split characters", () => {
  fc.assert(
    fc.property(mangled, fc.boolean(), fc.integer({ min: 1, max: 7 }), (bytes, lossy, size) => {
      const expected = decoded("utf-8", bytes, lossy);
      expectSame(() => CompactString.fromUtf8(bytes, { lossy }), expected, "ERR_INVALID_UTF8");
      expectSame(
        () => CompactString.fromUtf8(chunksOf(bytes, size), { lossy }),
        expected,
        "ERR_INVALID_UTF8",
      );
    }),
    { numRuns: 1000 },
  );
});

test("UTF-16 is read as TextDecoder reads it, from units, bytes in either order, or a JS string", () => {
  fc.assert(
    fc.property(units, fc.boolean(), fc.boolean(), (codes, lossy, odd) => {
      const model = String.fromCharCode(...codes);
      const little = Buffer.from(model, "utf16le");
      const expected = decoded("utf-16le", little, lossy);
      for (const source of [codes, Uint16Array.from(codes)]) {
        expectSame(() => CompactString.fromUtf16(source, { lossy }), expected, "ERR_INVALID_UTF16");
      }
      expectSame(() => CompactString.from(model, { lossy }), expected, "ERR_INVALID_UTF16");
      for (const endian of ["le", "be"]) {
        const ordered = endian === "le" ? little : Buffer.from(little).swap16();
        const bytes = Uint8Array.of(0, ...ordered, ...(odd ? [0x41] : [])).subarray(1);
        const want = decoded(`utf-16${endian}`, bytes, lossy);
        expectSame(() => CompactString.fromUtf16(bytes, { endian, lossy }), want, "ERR_INVALID_UTF16");
      }
    }),
    { numRuns: 500 },
  );
});

test("an error's offset is an index into what was given", () => {
  expect(() => CompactString.fromUtf8([utf8("é"), Uint8Array.of(0x41, 0xe2, 0x82)])).toThrow(
    coded("ERR_INVALID_UTF8", { offset: 3 }),
  );
  expect(() => CompactString.fromUtf16([0x41, 0xdc00])).toThrow(coded("ERR_INVALID_UTF16", { offset: 1 }));
  expect(() => CompactString.fromUtf16(Uint8Array.of(0, 0x41, 0xdc, 0), { endian: "big" })).toThrow(
    coded("ERR_INVALID_UTF16", { offset: 2 }),
  );
});

test("bytes may come from another realm or from shared memory", () => {
  expect(`${CompactString.fromUtf8(runInNewContext("Uint8Array.of(104, 105)"))}`).toBe("hi");
  expect(`${CompactString.fromUtf16(runInNewContext("Uint16Array.of(104, 105)"))}`).toBe("hi");
  expect(`${CompactString.fromUtf8(new Uint8Array(new SharedArrayBuffer(2)).fill(104))}`).toBe("hh");
});

test("wrong sources and options are named", () => {
  expect(() => CompactString.fromUtf8("text")).toThrow("bytes must be a Uint8Array; received 'text'");
  expect(() => CompactString.fromUtf8([104])).toThrow("a chunk must be a Uint8Array; received 104");
  expect(() => CompactString.fromUtf16([0x10000])).toThrow("units[0] must be an integer from 0 to 65535");
  expect(() => CompactString.fromUtf16([], { endian: "middle" })).toThrow(RangeError);
  expect(() => CompactString.from("a", { lossy: "yes" })).toThrow("options.lossy must be a boolean");
});

test.runIf(constants.MAX_LENGTH < 2 ** 31)("on 32-bit, a string that no view could hold is refused", () => {
  const size = constants.MAX_LENGTH + 1;
  for (const call of [
    () => CompactString.from("a").repeat(size),
    () => CompactString.withCapacity(size),
    () => cstr("a", { size }),
  ])
    expect(call).toThrow(coded("ERR_CAPACITY"));
});
