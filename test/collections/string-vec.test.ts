import fc from "fast-check";
import { StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { byBytes, key, text } from "../support/strings";

const keys = fc.array(fc.oneof(key, text), { maxLength: 300, size: "max" });

test("sort gives byte order", () => {
  fc.assert(
    fc.property(keys, (model) => {
      expect([...StringVec.from(model).sort()]).toEqual(model.toSorted(byBytes));
    }),
  );
});

test("dedupe keeps first occurrences, in their order", () => {
  fc.assert(
    fc.property(keys, (model) => {
      expect([...StringVec.from(model).dedupe()]).toEqual([...new Set(model)]);
    }),
  );
});

test("a vector large enough for several threads is deduplicated and sorted alike", () => {
  const model = Array.from({ length: 200_000 }, (_, i) => `${"p".repeat(i % 40)}${(i * 7919) % 30_011}`);
  const vec = StringVec.from(model.concat(model)).dedupe();
  const distinct = [...new Set(model)];
  expect([...vec].join() === distinct.join()).toBe(true);
  expect([...vec.sort()].join() === distinct.sort().join()).toBe(true);
});

test("an index outside the vector is a RangeError that names it", () => {
  const vec = StringVec.from(["a"]);
  for (const index of [1, -1, 0.5, Number.NaN, 2 ** 32]) {
    for (const call of [() => vec.at(index), () => vec.set(index, "b"), () => vec.cstr(index)]) {
      expect(call).toThrow(coded("ERR_OUT_OF_RANGE", { name: "RangeError" }));
      expect(call).toThrow(`received ${index}`);
    }
  }
  expect([...vec]).toEqual(["a"]);
});

test("a disposed vector refuses every use but dispose", () => {
  const vec = StringVec.from(["a", "b"]);
  const running = vec[Symbol.iterator]();
  vec.dispose();
  vec.dispose();
  for (const call of [() => vec.length, () => vec.push("a"), () => vec.sort(), () => running.next()]) {
    expect(call).toThrow(coded("ERR_DISPOSED"));
  }
});
