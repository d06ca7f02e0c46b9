// Inputs large enough for several threads, and for a sort to reuse its pages.
import { appendFileSync, createReadStream, truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Interner, StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { scratchFile } from "../support/files";
import { inFreshProcess, isEmulated } from "../support/process";

const count = isEmulated ? 70_000 : 150_000;
const keyOf = (n) => (n % 3 === 0 ? `https://example.org/a/long/shared/prefix/${n}` : `k${n}`);
const linesOf = (distinct) =>
  Array.from({ length: count }, (_, i) => keyOf((i * 7919 + (i >> 4) ** 2) % distinct));
const textOf = (lines) => `${lines.join("\n")}\n`;
const isSame = (vec, lines) => vec.length === lines.length && `${vec.join("\n")}` === lines.join("\n");

describe.each([
  ["few repeats", 2 ** 31],
  ["many repeats", 30_011],
  ["one key", 1],
])("with %s", (_, distinct) => {
  const lines = linesOf(distinct);
  const bytes = Buffer.from(textOf(lines));
  const firsts = [...new Set(lines)];

  test.each([
    [{ dedupe: true }, firsts],
    [{ sort: true }, lines.toSorted()],
    [{ dedupe: true, sort: true }, firsts.toSorted()],
  ])("%j gives what the separate calls give, from any source", async (options, expected) => {
    const path = scratchFile(bytes);
    const separate = StringVec.fromLines(bytes);
    if (options.dedupe) separate.dedupe();
    if (options.sort) separate.sort();
    const results = [
      separate,
      StringVec.fromLines(bytes, options),
      await StringVec.readLines(path, options),
      await StringVec.readLines(createReadStream(path), options),
      await StringVec.readLines(gzipSync(bytes, { level: 1 }), options),
    ];
    expect(results.map((vec) => isSame(vec, expected))).toEqual(results.map(() => true));
  });

  test("sets, interners and counts keep the order of first occurrence", async () => {
    const path = scratchFile(bytes);
    const counts = new Map();
    for (const line of lines) counts.set(line, (counts.get(line) ?? 0) + 1);
    expect([...(await StringSet.readLines(path))].join() === firsts.join()).toBe(true);
    expect([...(await Interner.readLines(path))].join() === firsts.join()).toBe(true);
    expect([...(await StringMap.countLines(path))].join() === [...counts].join()).toBe(true);
  });

  test("a sort and a dedupe in place leave a clone as it was, though it shares only some pages", () => {
    const vec = StringVec.fromLines(bytes);
    const clone = vec.clone();
    vec.set(0, lines[0]);
    expect(isSame(vec.sort().dedupe(), firsts.toSorted())).toBe(true);
    expect(isSame(clone, lines)).toBe(true);
  });
});

test("invalid lines are heard of in order, between the reports of progress, and the first is the error", async () => {
  const lines = linesOf(2 ** 31);
  const invalid = Array.from({ length: 60 }, (_, i) => 1000 + i * 1100);
  for (const line of invalid) lines[line - 1] = "caf\xe9";
  const path = scratchFile(Buffer.from(textOf(lines), "latin1"));
  const heard = [];
  const early = [];
  let passed = 0;
  const vec = await StringVec.readLines(path, {
    onInvalid({ line }) {
      heard.push(line);
      if (line <= passed) early.push(line);
    },
    onProgress({ lines: entries }) {
      passed = entries + heard.length;
      early.push(...invalid.slice(heard.length).filter((line) => line <= passed));
    },
  });
  expect({ heard, early, length: vec.length }).toEqual({ heard: invalid, early: [], length: count - 60 });
  await expect(StringSet.readLines(path)).rejects.toMatchObject({ code: "ERR_INVALID_UTF8", line: 1000 });
});

test("any number of threads gives one result", () => {
  const path = scratchFile(textOf(linesOf(50_021)));
  const digests = ["1", "3", "32"].map((threads) =>
    inFreshProcess(
      async ({ StringMap, StringVec }, file, require) => {
        const sorted = await StringVec.readLines(file, { dedupe: true, sort: true, skipLines: 5000 });
        const counts = await StringMap.countLines(file, { lowerCase: true, field: 0 });
        return require("node:crypto")
          .createHash("sha1")
          .update(`${[...sorted]}${[...counts]}`)
          .digest("hex");
      },
      { input: path, env: { STRCELL_THREADS: threads } },
    ),
  );
  expect(new Set(digests).size).toBe(1);
});

test("a file that grows or shrinks during the read gives whole lines from its start", async () => {
  const text = "0123456\n".repeat(1_000_000);
  const read = async (change) => {
    const path = scratchFile(text);
    let calls = 0;
    const counts = await StringMap.countLines(path, { onProgress: () => calls++ === 0 && change(path) });
    return [...counts];
  };
  expect(await read((path) => appendFileSync(path, "more\n"))).toEqual([
    ["0123456", 1_000_000],
    ["more", 1],
  ]);
  expect(await read((path) => truncateSync(path, 4_000_000))).toEqual([["0123456", 500_000]]);
});
