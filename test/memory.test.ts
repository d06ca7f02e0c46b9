import { expect, test } from "vitest";
import { inFreshProcess } from "./support/process";

test("a synchronous loop that drops what it makes stays under 300 MB", () => {
  const peak = inFreshProcess(({ CompactString, StringVec }, _, require) => {
    const mebibyte = "x".repeat(1 << 20);
    for (let i = 0; i < 3000; i++) CompactString.from(mebibyte);
    const source = CompactString.from(mebibyte);
    for (let i = 0; i < 3000; i++) StringVec.from([source]);
    for (let i = 0; i < 10_000_000; i++) CompactString.from(`key-${i}`);
    return require("./bench/dist/measure/memory").peakResident();
  });
  expect(peak).toBeLessThan(300e6);
});

test("dropped tables, and the copies that they force, are freed in a synchronous loop", () => {
  const peak = inFreshProcess(({ cstrArray, StringVec }, _, require) => {
    const vec = StringVec.from(Array.from({ length: 50_000 }, (_, i) => `key-${i}`));
    for (let i = 0; i < 1500; i++) cstrArray(vec.set(0, `edit-${i}`));
    for (let i = 0; i < 2_000_000; i++) new StringVec().push("short");
    return require("./bench/dist/measure/memory").peakResident();
  });
  expect(peak).toBeLessThan(300e6);
});

test("a dropped vector is freed even if nothing is allocated after it", () => {
  const { before, after } = inFreshProcess(async ({ StringVec }) => {
    const line = "x".repeat(1 << 24);
    let vec = StringVec.from(Array(12).fill(line));
    const before = process.memoryUsage.rss() + vec.length;
    vec = undefined;
    for (let round = 0; round < 3; round++) {
      globalThis.gc();
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    return { before, after: process.memoryUsage.rss() };
  });
  expect(before - after).toBeGreaterThan(150e6);
});
