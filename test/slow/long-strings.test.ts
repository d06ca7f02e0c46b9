import { constants } from "node:buffer";
import { inspect } from "node:util";
import { CompactString, CStr, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { inFreshProcess } from "../support/process";

test("text longer than V8's longest string is usable, and a clear error as a JS string", () => {
  const string = CompactString.from("x").repeat(constants.MAX_STRING_LENGTH + 1);
  const vec = StringVec.from([string]);
  const calls = [() => `${string}`, () => string.toUpperCase(), () => [...string.lines()], () => vec.at(0)];
  for (const call of [...calls, () => `${string.asCStr()}`, () => string.asCStr().toStringLossy()]) {
    expect(call).toThrow(
      coded("ERR_CAPACITY", { message: expect.stringContaining("too many for a JS string") }),
    );
  }
  expect([string.push("é").pop(), inspect(string).length < 11_000]).toEqual(["é", true]);
  expect(inspect(string.asCStr()).length).toBeLessThan(11_000);
  vec.dispose();
});

test("a string can reach the limit just under 4 GiB, and no further", () => {
  const string = CompactString.from("0123456789abcdef").repeat(2 ** 28 - 1);
  expect([string.byteLength, string.lastIndexOf("f0"), string.pop()]).toEqual([
    2 ** 32 - 16,
    2 ** 32 - 33,
    "f",
  ]);
  expect(() => string.push("é")).toThrow(coded("ERR_CAPACITY"));
  expect(string.push("!").asCStr().countBytes()).toBe(2 ** 32 - 16);
});

test("a JS string that the heap cannot hold is an error, not an abort", () => {
  const job = ({ CompactString }) => {
    try {
      return CompactString.from("x").repeat(300e6).toString().length;
    } catch (error) {
      return error.code;
    }
  };
  expect(inFreshProcess(job, { flags: ["--max-old-space-size=64"] })).toBe("ERR_OUT_OF_MEMORY");
});

test("a NUL past 2 GiB is found", () => {
  const bytes = Buffer.alloc(2 ** 31 + 10, 1).fill(0, 2 ** 31 + 5);
  expect(CStr.fromBytesUntilNul(bytes).countBytes()).toBe(2 ** 31 + 5);
});
