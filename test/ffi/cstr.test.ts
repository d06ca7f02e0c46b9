import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import koffi from "koffi";
import { CompactString, CStr, cstr, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { libc, strcmp, strlen, textAt } from "../support/libc";
import { cellSize, collectGarbage, inFreshProcess } from "../support/process";
import { asciiOfSize, utf8 } from "../support/strings";

const sizes = [...Array(61).keys(), 1 << 20];
const sources = {
  "a JS string": (text) => cstr(text),
  bytes: (text) => cstr(utf8(text)),
  "a CompactString": (text) => cstr(CompactString.from(text)),
  "an edited CompactString": (text) => CompactString.from("x".repeat(70)).clear().push(text).asCStr(),
  "a vector's entry": (text) => StringVec.from(["first", text]).cstr(1),
};

describe.each(Object.entries(sources))("a C string from %s", (_, make) => {
  test("shows libc the right bytes at every length", () => {
    for (const size of sizes) {
      for (const text of [asciiOfSize(size), "é".repeat(size >> 1) + "z".repeat(size & 1)]) {
        const view = make(text);
        expect(Number(strlen(view))).toBe(size);
        expect(strcmp(view, text)).toBe(0);
        expect(strcmp(view, `${text}a`)).toBeLessThan(0);
        expect([view.countBytes(), view.length, view.at(-1)]).toEqual([size, size + 1, 0]);
        expect(view.toString() === text).toBe(true);
      }
    }
  });

  test("refuses a NUL, and says where it is", () => {
    for (const size of [1, 5, 22, 23, 24, 25, 5000]) {
      for (const offset of [0, size >> 1, size - 1]) {
        const text = `${"a".repeat(offset)}\0`.padEnd(size, "b");
        expect(() => make(text)).toThrow(coded("ERR_INTERIOR_NUL", { offset }));
      }
    }
  });
});

test("a view is the string's own storage, and C receives that address", () => {
  const strchr = libc.func("uintptr_t strchr(const char *text, int c)");
  for (const size of sizes) {
    const string = CompactString.from(asciiOfSize(size));
    const view = string.asCStr();
    expect(cstr(string).address).toBe(view.address);
    expect(BigInt(strchr(view, 0))).toBe(view.address + BigInt(size));
    expect(string.isInline).toBe(size < cellSize);
  }
});

test("a failed asCStr leaves a full cell inline", () => {
  const string = CompactString.from("\0".padEnd(cellSize, "a"));
  expect(() => string.asCStr()).toThrow(coded("ERR_INTERIOR_NUL"));
  expect(string.isInline).toBe(true);
});

test("views stay right after their owner is edited, disposed or collected", async () => {
  const views = sizes.flatMap((size) => {
    const text = asciiOfSize(size);
    const pushed = CompactString.from(text);
    const cleared = CompactString.from(text);
    const vec = StringVec.from([text]);
    const taken = [pushed.asCStr(), cleared.asCStr(), vec.cstr(0), CompactString.from(text).asCStr()];
    pushed.push("more");
    cleared.clear().push("?");
    vec.set(0, "other").dispose();
    return taken.map((view) => ({ view, text }));
  });
  await collectGarbage();
  for (const { view, text } of views) expect(textAt(view.address) === text).toBe(true);
});

test("a CStr is returned as it is, and its parts are plain arrays", () => {
  const view = cstr("hello");
  expect(cstr(view)).toBe(view);
  expect(view).toBeInstanceOf(Uint8Array);
  for (const part of [
    view.subarray(1),
    view.slice(),
    view.map((b) => b),
    view.filter(Boolean),
    view.toBytes(),
  ]) {
    expect(part.constructor).toBe(Uint8Array);
  }
  expect(view.toBytes()).toEqual(utf8("hello"));
  expect(() => new CStr(4)).toThrow(TypeError);
  expect(() => CStr.from([1, 2])).toThrow(TypeError);
});

test("a CStr prints, serialises and compares as its text", () => {
  const view = cstr("\ufeffé");
  expect([`${view}`, JSON.stringify(view), inspect(cstr("hi"))]).toEqual([
    "\ufeffé",
    '"\ufeffé"',
    "CStr 'hi'",
  ]);
  expect([view.equals("\ufeffé"), view.equals(cstr("é")), view.compare("a")]).toEqual([true, false, 1]);
  const broken = cstr(Uint8Array.of(0xef, 0xbb, 0xbf, 0xff));
  expect(() => broken.toString()).toThrow(coded("ERR_INVALID_UTF8", { offset: 3 }));
  expect(broken.toStringLossy()).toBe("\ufeff\ufffd");
});

test("a tagged literal is encoded once for each call site", () => {
  const site = () => cstr`Subtype`;
  expect(site()).toBe(site());
  expect(cstr`Subtype`).not.toBe(site());
  expect(strcmp(site(), "Subtype")).toBe(0);
  const filled = (n) => cstr`id-${n}-${CompactString.from("é")}`.toString();
  expect([filled(1), filled(2n)]).toEqual(["id-1-é", "id-2-é"]);
  expect(() => cstr`\unicode`).toThrow(TypeError);
});

test("a sized field is zero-padded, and must have room for the NUL", () => {
  expect(cstr("hello", { size: 10 })).toEqual(utf8("hello\0\0\0\0\0"));
  expect(cstr("hello", { size: 6 })).toEqual(utf8("hello\0"));
  expect(() => cstr("hello", { size: 5 })).toThrow(coded("ERR_CAPACITY", { name: "RangeError" }));
  expect(() => cstr("hello", { size: -1 })).toThrow(RangeError);
  expect(() => cstr("hello", 10)).toThrow(TypeError);
  expect(["a", "b"].map(cstr).map(String)).toEqual(["a", "b"]);
});

test("a buffer that C has filled is viewed without a copy", () => {
  const field = new Uint8Array(40).fill(0x58).subarray(8);
  libc.func("void *strcpy(void *to, const char *from)")(field, "héllo");
  const view = CStr.fromBytesUntilNul(field);
  expect([view.toString(), view.address]).toEqual(["héllo", koffi.address(field)]);
  expect(CStr.fromBytesWithNul(field.subarray(0, 7)).toString()).toBe("héllo");
  expect(() => CStr.fromBytesWithNul(field)).toThrow(coded("ERR_INTERIOR_NUL", { offset: 6 }));
  expect(() => CStr.fromBytesUntilNul(utf8("none"))).toThrow(/must hold a NUL/);
  expect(() => CStr.fromBytesWithNul(new Uint8Array())).toThrow(RangeError);
});

test("bytes from another realm are taken, and other types are named", () => {
  expect(cstr(runInNewContext("Uint8Array.of(104, 105)")).toString()).toBe("hi");
  expect(() => cstr(5)).toThrow(/value must be .*; received 5/);
  expect(() => cstr("a\ud800")).toThrow(coded("ERR_INVALID_UTF16", { offset: 1 }));
  expect(() => cstr({ asCStr: () => new Uint8Array(1) })).toThrow(TypeError);
});

test("no class is a dictionary, which would keep V8 from optimising code that makes one", () => {
  const slow = inFreshProcess(
    (strcell) => {
      const isFast = new Function("value", "return %HasFastProperties(value)");
      return Object.values(strcell)
        .filter((value) => typeof value === "function" && !isFast(value))
        .map(({ name }) => name);
    },
    { flags: ["--allow-natives-syntax"] },
  );
  expect(slow).toEqual([]);
});

test("a CStr is empty when it is only its NUL", () => {
  expect([cstr("").isEmpty, cstr("a").isEmpty, CStr.fromBytesUntilNul(Uint8Array.of(0, 1)).isEmpty]).toEqual([
    true,
    false,
    true,
  ]);
});
