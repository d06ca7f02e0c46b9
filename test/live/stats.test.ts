import fc from "fast-check";
import { Interner, StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { cellSize } from "../support/process";

const key = fc
  .tuple(fc.constantFrom(0, cellSize - 1, cellSize, 100, 2000), fc.nat(9))
  .map(([size, last]) => "x".repeat(size) + last);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

function expectToDescribe(collection, keys) {
  const { inline, heap, bytes } = collection.stats();
  const long = keys.filter((each) => each?.length > cellSize);
  expect([inline, heap]).toEqual([keys.filter((each) => each?.length <= cellSize).length, long.length]);
  expect(sum(Object.values(bytes))).toBe(collection.memoryUsage());
  expect(bytes.cells).toBeGreaterThanOrEqual(cellSize * keys.length);
  expect(bytes.heap).toBeGreaterThanOrEqual(sum(long.map((each) => each.length)));
}

test("stats follow every edit, in a collection and in its clones", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(key, fc.nat(3)), { maxLength: 80, size: "max" }), (steps) => {
      const [vec, set] = [StringVec.from([null], { nullable: true }), new StringSet()];
      for (const [text, action] of steps) {
        const [vecBefore, setBefore] = action === 3 ? [vec.clone(), set.clone()] : [vec, set];
        if (action === 0) vec.set(0, text).push(null);
        else if (action === 1 && vec.length > 1) vec.pop();
        else vec.push(text);
        if (action < 2) set.delete(text);
        else set.add(text);
        for (const each of new Set([vec, set, vecBefore, setBefore])) expectToDescribe(each, [...each]);
      }
      expectToDescribe(vec.sort().dedupe(), [...vec]);
    }),
    { numRuns: 40 },
  );
});

test("each part is counted where it belongs, over many pages", () => {
  const short = Array.from({ length: 20_000 }, (_, i) => `${i}`);
  const map = StringMap.from(
    short.map((each) => [each, "v".repeat(100)]),
    { values: "string" },
  );
  for (const each of [map, Interner.from(short), StringSet.deserialize(StringSet.from(short).serialize())])
    expectToDescribe(each, short);
  expect(StringVec.from(short).stats().bytes).toMatchObject({ heap: 0, index: 0, values: 0 });
  expect(map.stats().bytes.heap).toBe(0);
  expect(map.stats().bytes.values).toBeGreaterThan(100 * short.length);
  expect(map.stats().bytes.index).toBeGreaterThan(4 * short.length);
});
