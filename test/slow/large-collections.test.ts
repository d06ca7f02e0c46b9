import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/files";
import { inFreshProcess } from "../support/process";

const flags = ["--max-old-space-size=128"];

test("a set takes and finds 2^24 + 1 keys in a small heap, and refuses to become an array", () => {
  const result = inFreshProcess(
    ({ StringSet, StringVec }) => {
      const set = new StringSet();
      for (let i = 0; i <= 2 ** 24; i++) set.add(`key-${i}`);
      let found = 0;
      for (let i = 0; i <= 2 ** 24 + 1000; i++) if (set.has(`key-${i}`)) found++;
      try {
        return StringVec.from(set).toArray().length;
      } catch ({ code }) {
        return { size: set.size, found, code };
      }
    },
    { flags },
  );
  expect(result).toEqual({ size: 2 ** 24 + 1, found: 2 ** 24 + 1, code: "ERR_OUT_OF_MEMORY" });
});

test("a 600 MB file loads, saves and opens again in a small heap", () => {
  const path = join(scratchFolder(), "large.txt");
  const file = openSync(path, "w");
  const block = Array.from(
    { length: 25_000 },
    (_, i) => `${String(i).padStart(i % 2 ? 19 : 59, "x")}\n`,
  ).join("");
  for (let written = 0; written < 600e6; ) written += writeSync(file, block);
  closeSync(file);
  const result = inFreshProcess(
    async ({ StringVec }, path) => {
      const lines = await StringVec.readLines(path);
      await lines.save(path);
      lines.dispose();
      const again = await StringVec.load(path);
      return [again.length, again.at(again.length - 1), again.dedupe().length];
    },
    { flags, input: path },
  );
  expect(result).toEqual([15_000_000, "24999".padStart(19, "x"), 25_000]);
});

test("ten million inserts and deletes over a window of 100,000 stay under 200 MB", () => {
  const { size, peak } = inFreshProcess(({ StringSet }, _, require) => {
    const set = new StringSet();
    for (let i = 0; i < 10_000_000; i++) {
      set.add(String(i).padStart(40, "k"));
      // Finding the oldest key must not mean a walk over all the holes before it.
      if (i >= 100_000) set.delete(set.keys().next().value);
    }
    return { size: set.size, peak: require("./bench/dist/measure/memory").peakResident() };
  });
  expect(size).toBe(100_000);
  expect(peak).toBeLessThan(200e6);
});

test("more than 2 GiB of text becomes several Arrow chunks", () => {
  const result = inFreshProcess(({ StringVec }, _, require) => {
    const vec = StringVec.from(["x".repeat(1 << 20), "last"]).take([...Array(2050).fill(0), 1]);
    const vector = require("strcell/arrow").toArrow(vec);
    return [vector.data.map((chunk) => chunk.length), vector.get(2050)];
  });
  expect(result).toEqual([[2047, 4], "last"]);
});
