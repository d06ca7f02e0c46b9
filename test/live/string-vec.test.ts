import fc from "fast-check";
import { StringVec } from "strcell";
import { expect, test } from "vitest";
import { plainLevenshtein } from "../support/distance";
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

const entry = fc.option(key, { freq: 6 });
const entries = fc.array(entry, { maxLength: 80, size: "max" });
const nullsLast = (a, b) => (a === null || b === null ? (a === null) - (b === null) : byBytes(a, b));
const nullable = (values) => StringVec.from(values, { nullable: true });

const edits = {
  push: (target, value) => void target.push(value, value),
  pop: (target) => target.pop(),
  set: (target, value, at) => {
    if (at >= target.length) return;
    if (Array.isArray(target)) target[at] = value;
    else target.set(at, value);
  },
  sort: (target) => void (Array.isArray(target) ? target.sort(nullsLast) : target.sort()),
  dedupe: (target) =>
    void (Array.isArray(target) ? target.splice(0, Infinity, ...new Set(target)) : target.dedupe()),
  clear: (target, _, at) => void (at === 0 && (Array.isArray(target) ? target.splice(0) : target.clear())),
  slice: (target, _, at) => [...target.slice(at, at + 5), ...target.slice(at)],
  find: (target, value, at) => [target.indexOf(value, at), target.includes(value), target.join("é")],
};

test("a vector agrees with an array, also while it is being iterated, and its clones stay as they were", () => {
  const step = fc.tuple(fc.constantFrom(...Object.keys(edits)), entry, fc.nat(12));
  fc.assert(
    fc.property(entries, fc.array(step, { maxLength: 30, size: "max" }), (start, steps) => {
      const [vec, model] = [nullable(start), [...start]];
      const iterators = [vec[Symbol.iterator](), model[Symbol.iterator]()];
      const clones = [];
      for (const [name, value, at] of steps) {
        if (at % 4 === 0) clones.push([vec.clone(), [...model]]);
        expect(edits[name](vec, value, at)).toEqual(edits[name](model, value, at));
        expect(iterators[0].next()).toEqual(iterators[1].next());
      }
      for (const [clone, values] of [...clones, [vec, model]]) expect(clone.toArray()).toEqual(values);
    }),
  );
});

test("argsort is stable, take follows it, and binarySearch finds the first place", () => {
  fc.assert(
    fc.property(entries, entry, (model, sought) => {
      const order = [...model.keys()].sort((a, b) => nullsLast(model[a], model[b]));
      const vec = nullable(model);
      expect([...vec.argsort()]).toEqual(order);
      const sorted = vec.take(vec.argsort());
      expect([...sorted]).toEqual([...vec.take(order)]);
      const place = model.filter((value) => nullsLast(value, sought) < 0).length;
      expect(sorted.binarySearch(sought)).toBe(model.includes(sought) ? place : -(place + 1));
    }),
  );
});

test("findAll agrees with startsWith, endsWith and includes", () => {
  const part = fc.option(fc.constantFrom("", "k", "a", "x".repeat(22), "🦀", "a\0", "éé"), {
    nil: undefined,
    freq: 2,
  });
  fc.assert(
    fc.property(entries, part, part, part, (model, prefix, suffix, contains) => {
      const passes = (value) =>
        value?.startsWith(prefix ?? "") && value.endsWith(suffix ?? "") && value.includes(contains ?? "");
      expect([...nullable(model).findAll({ prefix, suffix, contains })]).toEqual(
        [...model.keys()].filter((i) => passes(model[i])),
      );
    }),
  );
});

test("nearest gives the closest first, then by index", () => {
  const word = fc.oneof(
    key,
    text,
    text.map((value) => value.repeat(6)),
  );
  const bound = fc.option(fc.nat(8), { nil: undefined, freq: 3 });
  fc.assert(
    fc.property(
      fc.array(fc.option(word), { maxLength: 25, size: "max" }),
      word,
      bound,
      bound,
      (model, query, maxDistance, limit) => {
        const expected = model
          .flatMap((value, index) =>
            value === null ? [] : [{ index, distance: plainLevenshtein(query, value) }],
          )
          .filter(({ distance }) => distance <= (maxDistance ?? Infinity))
          .sort((a, b) => a.distance - b.distance);
        expect(nullable(model).nearest(query, { maxDistance, limit })).toEqual(expected.slice(0, limit));
      },
    ),
  );
});

test("a lone surrogate is found nowhere", () => {
  const vec = StringVec.from(["\ufffd"]);
  expect([
    vec.indexOf("\ud800"),
    vec.binarySearch("\ud800"),
    vec.findAll({ contains: "\ud800" }).length,
  ]).toEqual([-1, -1, 0]);
});

test("only a nullable vector takes null, and a push that throws adds nothing", () => {
  const vec = StringVec.from(["a"]);
  for (const call of [
    () => vec.push("b", null),
    () => vec.set(0, null),
    () => StringVec.from(nullable([null])),
  ]) {
    expect(call).toThrow(TypeError);
  }
  expect(() => vec.take([0, 1])).toThrow("indices[1]");
  expect([...vec]).toEqual(["a"]);
  expect([nullable([null]).cstr(0), nullable([""]).cstr(0).length, nullable(vec).slice().isNullable]).toEqual(
    [null, 1, true],
  );
});

const unsorted = Array.from({ length: 150_000 }, (_, i) => `${"p".repeat(i % 30)}${(i * 7919) % 100_003}`);

test("during sortAsync the event loop turns, reads see the old order and edits are refused", async () => {
  const vec = StringVec.from(unsorted);
  const clone = vec.clone();
  const sorts = [vec.sortAsync(), vec.sortAsync()];
  for (const edit of [() => vec.push("a"), () => vec.clear(), () => vec.pop(), () => vec.sort()]) {
    expect(edit).toThrow(coded("ERR_READ_ONLY"));
  }
  for (let turn = 0; turn < 100; turn++) await null;
  expect(vec.at(1)).toBe(unsorted[1]);
  expect((await Promise.all(sorts)).every((result) => result === vec)).toBe(true);
  expect(vec.join() === unsorted.toSorted().join() && clone.join() === unsorted.join()).toBe(true);
  expect(vec.push("a").length).toBe(unsorted.length + 1);
});

test("a vector that is disposed during sortAsync rejects it", async () => {
  const vec = StringVec.from(unsorted);
  const sorting = vec.sortAsync();
  vec.dispose();
  await expect(sorting).rejects.toThrow(coded("ERR_DISPOSED"));
  await expect(vec.sortAsync()).rejects.toThrow(coded("ERR_DISPOSED"));
});

test("a join too long for a JS string is refused before it is built", () => {
  expect(() => StringVec.from(Array(100_000).fill("")).join("x".repeat(1 << 20))).toThrow(
    coded("ERR_CAPACITY"),
  );
});
