import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFile, scratchFolder } from "../support/files";
import { runNode } from "../support/process";

const demo = (args, flags = []) => runNode([...flags, "bench/dist/demo/main.js", ...args]);

test("with no file it runs on a million keys, and both sides agree", () => {
  const { status, stdout, stderr } = demo([]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/1,000,000 lines.*Both gave the same result.*libc: strlen and strcmp agree/s);
});

test("it writes a file's distinct lines in byte order", () => {
  const output = join(scratchFolder(), "out.txt");
  const { status, stdout } = demo([scratchFile("\ufeffb\r\n🦀\n\uffff\na\n\nb"), "--output", output]);
  expect([status, readFileSync(output, "utf8")]).toEqual([0, "\na\nb\n\uffff\n🦀\n"]);
  expect(stdout).toMatch(/6 lines, 5 distinct.*Both gave the same result/s);
});

test.each([
  ["an empty file", "", [], /0 lines, 0 distinct/],
  ["a line with a NUL", "a\0b\nc\n", ["--encoding", "utf-8"], /libc: skipped, because a line holds a NUL/],
])("it finishes on %s", (_, content, flags, expected) => {
  const { status, stdout } = demo([scratchFile(content), ...flags]);
  expect(stdout).toMatch(expected);
  expect(status).toBe(0);
});

test("it finishes when plain JS cannot hold the file", () => {
  const path = scratchFile(Array.from({ length: 2_000_000 }, (_, i) => `key-${i}\n`).join(""));
  const { status, stdout } = demo([path], ["--max-old-space-size=48"]);
  expect(stdout).toMatch(/2,000,000 distinct.*Plain JS did not finish: it ran out of heap/s);
  expect(status).toBe(0);
});

test.each([
  ["a missing file", () => join(scratchFolder(), "absent.txt"), /no such file.*absent\.txt/],
  ["a directory", () => scratchFolder(), /is a directory/],
  ["invalid UTF-8", () => scratchFile(Buffer.from("a\ncaf\xe9\n", "latin1")), /UTF-8 on line 2.*--encoding/],
  ["an unknown flag", () => "--fast", /Unknown option '--fast'/],
])("%s gets one line that names the cause", (_, argument, cause) => {
  const { status, stdout, stderr } = demo([argument()]);
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/^strcell: [^\n]+\n$/);
  expect(stderr).toMatch(cause);
});
