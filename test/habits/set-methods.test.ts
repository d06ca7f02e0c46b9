import fc from "fast-check";
import { StringSet } from "strcell";
import { expect, test } from "vitest";

const methods = [
  "union",
  "intersection",
  "difference",
  "symmetricDifference",
  "isSubsetOf",
  "isSupersetOf",
  "isDisjointFrom",
];

const key = fc.constantFrom("a", "b", "c", "d", "e");
const plans = fc.record({
  method: fc.constantFrom(...methods),
  ours: fc.array(key, { maxLength: 5 }),
  theirs: fc.array(key, { maxLength: 5 }),
  size: fc.oneof(
    fc.nat(5),
    fc.nat(5),
    fc.constantFrom(2.5, -0.5, -1, Infinity, Number.NaN, undefined, null, "2", 1n),
  ),
  broken: fc.oneof(
    { weight: 5, arbitrary: fc.constant("") },
    fc.constantFrom("has", "keys", "iterator", "next"),
  ),
  edits: fc.array(fc.option(fc.tuple(fc.constantFrom("add", "delete"), key)), { maxLength: 14 }),
});

/** All that a set-like object can see of one call, while it edits the receiver. */
function trace(Type, { method, ours, theirs, size, broken, edits }) {
  const set = new Type(ours);
  const steps = [];
  const step = (name, result) => {
    const edit = edits[steps.length];
    steps.push(name);
    if (edit) set[edit[0]](edit[1]);
    return name === broken ? 1 : result;
  };
  let at = 0;
  const iterator = {
    get next() {
      return step("next", () => step("next()", { done: at >= theirs.length, value: theirs[at++] }));
    },
    get return() {
      return step("return", () => step("return()", {}));
    },
  };
  const other = {
    get size() {
      return step("size", typeof size === "number" ? { valueOf: () => step("valueOf", size) } : size);
    },
    get has() {
      return step("has", (key) => step(`has(${key})`, theirs.includes(key) ? "yes" : 0));
    },
    get keys() {
      return step("keys", () => step("iterator", iterator));
    },
  };
  try {
    const result = set[method](other);
    return { steps, result: typeof result === "boolean" ? result : [...result], after: [...set] };
  } catch (error) {
    return { steps, error: error.name };
  }
}

// Earlier engines lack the methods, or take some steps in another order than the standard.
test.runIf(Number.parseInt(process.versions.node, 10) >= 24)(
  "the set methods take the steps that Set's do",
  () => {
    fc.assert(
      fc.property(plans, (plan) => {
        expect(trace(StringSet, plan)).toEqual(trace(Set, plan));
      }),
      { numRuns: 3000 },
    );
  },
);

test.each(methods)("%s reads each member of a set once, and refuses a bad one", (method) => {
  const plan = { method, ours: ["a"], theirs: ["a"], size: 1, broken: "", edits: [] };
  const { steps } = trace(StringSet, plan);
  expect(steps.filter((step) => /^(size|valueOf|has|keys)$/.test(step))).toEqual([
    "size",
    "valueOf",
    "has",
    "keys",
  ]);
  const faults = [{ size: undefined }, { size: 1n }, { broken: "has" }, { broken: "keys" }, { size: -1 }];
  expect(faults.map((fault) => trace(StringSet, { ...plan, ...fault }).error)).toEqual([
    ...Array(4).fill("TypeError"),
    "RangeError",
  ]);
});

test.each(methods)(
  "%s walks an iterable that has no size, and calls no override of its receiver",
  (method) => {
    class Guarded extends StringSet {}
    for (const name of ["size", "has", "keys", Symbol.iterator])
      Object.defineProperty(Guarded.prototype, name, { get: () => expect.unreachable() });
    const plain = (result) => (typeof result === "boolean" ? result : [...result]);
    const expected = plain(StringSet.from(["a", "b"])[method](StringSet.from(["b", "c"])));
    for (const other of [["b", "c"], new Set("bc"), new Headers({ b: "1", c: "2" })])
      expect(plain(new Guarded(["a", "b"])[method](other))).toEqual(expected);
  },
);
