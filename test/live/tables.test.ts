import { inspect } from "node:util";
import fc from "fast-check";
import { CompactString, cstr, Interner, StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { collectGarbage } from "../support/process";
import { key } from "../support/strings";

const keys = fc.array(key, { maxLength: 60, size: "max" });
const numbered = (from, count) =>
  Array.from({ length: count }, (_, i) => `${"k".repeat((from + i) % 30)}${from + i}`);

// The runs of keys make holes faster than single edits would, so that compaction meets live iterators.
const run = fc.tuple(fc.nat(150), fc.nat(120)).map(([from, count]) => numbered(from, count));
const some = fc.oneof(
  key.map((one) => [one]),
  run,
);
const steps = fc.array(
  fc.oneof(
    { weight: 4, arbitrary: fc.tuple(fc.constant("put"), some) },
    { weight: 5, arbitrary: fc.tuple(fc.constant("delete"), some) },
    { weight: 2, arbitrary: fc.tuple(fc.constant("iterate"), fc.constantFrom("keys", "values", "entries")) },
    { weight: 4, arbitrary: fc.tuple(fc.constant("advance"), fc.nat(30)) },
    { weight: 1, arbitrary: fc.tuple(fc.constantFrom("clear", "clone", "clone")) },
  ),
  { maxLength: 40, size: "max" },
);

const subjects = [
  ["a set", () => new StringSet(), Set, undefined],
  ["a map of JS values", () => new StringMap(), Map, (n) => [undefined, null, { n }][n % 3]],
  ["a map of numbers", () => new StringMap({ values: "number" }), Map, (n) => [n / 3, -0, Number.NaN][n % 3]],
  ["a map of strings", () => StringMap.from([], { values: "string" }), Map, (n) => "é".repeat(n % 20)],
];

test.each(subjects)(
  "%s agrees with JS's own, also while it is being iterated",
  (_, create, Model, valueFor) => {
    fc.assert(
      fc.property(steps, (list) => {
        const [ours, model] = [create(), new Model()];
        const iterators = [];
        const clones = [];
        const seen = [[], []];
        let count = 0;
        for (const [step, argument] of list) {
          if (step === "iterate") iterators.push([ours[argument](), model[argument]()]);
          if (step === "clone") clones.push([ours.clone(), [...model]]);
          for (const [side, target] of [ours, model].entries()) {
            if (step === "clear") target.clear();
            if (step === "delete")
              seen[side].push(
                argument.map((one) => [target.get?.(one), target.delete(one), target.has(one)]),
              );
            if (step === "put")
              for (const [i, one] of argument.entries())
                valueFor ? target.set(one, valueFor(count + i)) : target.add(one);
            if (step === "advance")
              seen[side].push(
                iterators.map((pair) => Array.from({ length: argument }, () => pair[side].next())),
              );
            seen[side].push(target.size);
          }
          count++;
        }
        expect(seen[0]).toEqual(seen[1]);
        expect([...ours]).toEqual([...model]);
        for (const [ourRest, modelRest] of iterators) expect([...ourRest]).toEqual([...modelRest]);
        for (const [clone, entries] of clones) expect([...clone]).toEqual(entries);
      }),
    );
  },
);

test("forEach passes what Set's and Map's pass, and sees keys added on the way", () => {
  const set = StringSet.from(["a"]);
  const calls = [];
  const self = {};
  set.forEach(function (value, name, owner) {
    calls.push([this === self, value, name, owner === set]);
    set.add("b");
  }, self);
  const map = StringMap.from([["k", 1]]);
  map.forEach((value, name, owner) => void calls.push([value, name, owner === map]));
  expect(calls).toEqual([
    [true, "a", "a", true],
    [true, "b", "b", true],
    [1, "k", true],
  ]);
});

test("set operations agree with their definitions, in order, whatever holds the other keys", () => {
  fc.assert(
    fc.property(keys, keys, (first, second) => {
      const [a, b] = [first, second].map((list) => [...new Set(list)]);
      const keysOf = (list, other, present) => list.filter((one) => other.includes(one) === present);
      const set = StringSet.from(["hole", ...a]);
      set.delete("hole");
      const others = [StringSet.from(b), StringVec.from(second), Interner.from(b), second, new Set(b)];
      for (const other of [
        ...others,
        StringMap.from(b.map((one) => [one, 0])),
        new Map(b.map((one) => [one, 0])),
      ]) {
        expect([...set.union(other)]).toEqual([...a, ...keysOf(b, a, false)]);
        expect([...set.intersection(other)]).toEqual(
          a.length <= b.length ? keysOf(a, b, true) : keysOf(b, a, true),
        );
        expect([...set.difference(other)]).toEqual(keysOf(a, b, false));
        expect([...set.symmetricDifference(other)]).toEqual([...keysOf(a, b, false), ...keysOf(b, a, false)]);
        const shared = keysOf(a, b, true).length;
        expect([set.isSubsetOf(other), set.isSupersetOf(other), set.isDisjointFrom(other)]).toEqual([
          shared === a.length,
          shared === b.length,
          shared === 0,
        ]);
      }
      for (const other of others) {
        expect([...set.hasEach(other)]).toEqual([...other].map((one) => Number(a.includes(one))));
        expect(set.hasAll(other)).toBe(b.every((one) => a.includes(one)));
        expect([...set.clone().addAll(other)]).toEqual([...new Set([...a, ...b])]);
      }
      expect([...set.addAll(set).union(set)]).toEqual(a);
      expect([...StringVec.from(set)]).toEqual(a);
    }),
    { numRuns: 60 },
  );
});

test("an interner gives dense ids in order of first sight", () => {
  fc.assert(
    fc.property(keys, keys, (singly, together) => {
      const distinct = [...new Set([...singly, ...together])];
      const interner = new Interner();
      const ids = [
        ...singly.map((one) => interner.intern(one)),
        ...interner.internAll(StringVec.from(together)),
      ];
      expect(ids).toEqual([...singly, ...together].map((one) => distinct.indexOf(one)));
      expect([...interner]).toEqual(distinct);
      expect(distinct.map((one) => interner.resolve(interner.idOf(one)))).toEqual(distinct);
      expect(interner.idOf("absent")).toBeUndefined();
      expect(() => interner.resolve(interner.size)).toThrow(RangeError);
    }),
  );
});

test("increment starts from 0, and needs a map of numbers", () => {
  const hits = StringMap.from([], { values: "number" });
  expect([hits.increment("a"), hits.increment("a", 2.5), hits.get("a")]).toEqual([1, 3.5, 3.5]);
  expect(() => hits.set("b", "1")).toThrow(TypeError);
  expect(() => hits.increment("b", 1n)).toThrow(TypeError);
  expect(hits.size).toBe(1);
  expect(() => new StringMap().increment("a")).toThrow('{ values: "number" }');
  expect(() => new StringMap({ a: 1 })).toThrow(TypeError);
});

test("a bulk call that throws adds nothing", () => {
  const bad = [["new", "\ud800"], ["new", 1], StringVec.from(["new", null], { nullable: true })];
  const [set, interner] = [StringSet.from(["old"]), Interner.from(["old"])];
  for (const values of bad) {
    expect(() => set.addAll(values)).toThrow();
    expect(() => interner.internAll(values)).toThrow();
  }
  expect([[...set], [...interner]]).toEqual([["old"], ["old"]]);
});

test("a lone surrogate is never found, nor stored as U+FFFD", () => {
  const set = StringSet.from(["\ufffd", ""]);
  expect([set.has("\ud800"), set.delete("\ud800"), set.hasAll(["\ud800"])]).toEqual([false, false, false]);
  expect(() => set.add("\ud800")).toThrow(coded("ERR_INVALID_UTF16"));
  const map = new StringMap({ values: "string" });
  expect(() => map.set("k", "\ud800")).toThrow(coded("ERR_INVALID_UTF16"));
  expect([set.size, map.size]).toEqual([2, 0]);
});

test("any strcell string is a key", () => {
  const set = new StringSet([CompactString.from("a").moveToHeap()]);
  expect([set.has("a"), set.has(cstr("a")), set.has(CompactString.from("a"))]).toEqual([true, true, true]);
});

test("a map lets go of a value that is deleted, cleared or disposed", async () => {
  const maps = [new StringMap(), new StringMap(), new StringMap()];
  const references = maps.map((map) => new WeakRef(map.set("k", {}).get("k")));
  maps[0].delete("k");
  maps[1].clear();
  maps[2].dispose();
  await collectGarbage();
  expect(references.map((reference) => reference.deref())).toEqual([undefined, undefined, undefined]);
});

test("a map keeps its values across pages when holes are closed", () => {
  const map = StringMap.from(Array.from({ length: 200_000 }, (_, i) => [`${i}`, i]));
  for (let i = 0; i < 200_000; i++) if (i % 3 !== 0) map.delete(`${i}`);
  expect(map.size).toBe(66_667);
  expect([...map].every(([name, value], i) => value === 3 * i && name === `${value}`)).toBe(true);
});

test.each(subjects)(
  "iterators of %s, and its clones, keep their place through long churn",
  (_, create, Model, valueFor) => {
    const [ours, model] = [create(), new Model()];
    const put = (key, n) =>
      [ours, model].map((target) => (valueFor ? target.set(key, valueFor(n)) : target.add(key)));
    const all = numbered(0, 12_000);
    all.forEach(put);
    const iterators = [];
    const clones = [];
    const seen = [[], []];
    for (let step = 0; step < 60_000; step++) {
      if (step % 5000 === 0) iterators.push([ours.entries(), model.entries()]);
      if (step % 20_000 === 7000) clones.push([ours.clone(), [...model]]);
      for (const target of [ours, model]) target.delete(all[(step * 7919) % all.length]);
      if (step % 3 === 0) put(all[(step * 31) % all.length], step);
      const pair = iterators[step % (5 * iterators.length)];
      for (const side of pair ? [0, 1] : []) seen[side].push(JSON.stringify(pair[side].next()));
    }
    expect(seen[0]).toEqual(seen[1]);
    for (const [clone, entries] of [...clones, [ours, [...model]]]) expect([...clone]).toEqual(entries);
  },
);

test("deleting gives memory back", () => {
  const all = numbered(0, 50_000);
  const set = StringSet.from(all);
  expect(set.memoryUsage()).toBeGreaterThan(24 * all.length);
  for (const one of all) set.delete(one);
  expect(set.memoryUsage()).toBeLessThan(4096);
});

test("collections print and turn into JSON readably", () => {
  const map = StringMap.from([["k", 1]]);
  expect(inspect([StringSet.from(["a"]), map])).toBe("[ StringSet(1) [ 'a' ], StringMap(1) [ [ 'k', 1 ] ] ]");
  expect(inspect(StringVec.from(numbered(0, 5000)), { maxArrayLength: 1 })).toBe(
    "StringVec(5000) [ '0', ... 4999 more items ]",
  );
  expect(JSON.stringify([map, Interner.from(["a"]), StringSet.from(["b"])])).toBe('[[["k",1]],["a"],["b"]]');
  expect(inspect(map.set("self", map), { depth: null })).toContain("StringMap(2)");
  map[Symbol.dispose]();
  expect(inspect(map)).toBe("StringMap <disposed>");
});

test("an interner walks its strings with their ids", () => {
  const interner = Interner.from(["b", "a", "b"]);
  expect([...interner.keys()]).toEqual(["b", "a"]);
  expect(new Map(interner.entries()).get("a")).toBe(1);
  const seen = [];
  interner.forEach(function (text, id, whole) {
    this.push([text, id]);
    whole.intern("c");
  }, seen);
  expect(seen).toEqual([...interner.entries()]);
  expect(seen).toHaveLength(3);
});
