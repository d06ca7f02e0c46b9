import fc from "fast-check";
import { CompactString } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { cellSize } from "../support/process";
import { sizeOf, text, utf8 } from "../support/strings";

const replaceAll = (model, pattern, replacement) =>
  pattern === "" ? ["", ...model, ""].join(replacement) : model.split(pattern).join(replacement);

/**
 * Each gives the call's arguments, the text after it, and for some the call's result. `head`, `middle` and
 * `tail` are the model cut at two boundaries, `start` and `end`.
 */
const edits = {
  push: ({ model, a }) => [[a], model + a],
  pop: ({ model }) => [[], [...model].slice(0, -1).join(""), [...model].at(-1)],
  insert: ({ head, middle, tail, start, a }) => [[start, a], head + a + middle + tail],
  truncate: ({ head, start }) => [[start], head],
  clear: () => [[], ""],
  replaceRange: ({ head, tail, start, end, a }) => [[start, end, a], head + a + tail],
  drain: ({ head, middle, tail, start, end }) => [[start, end], head + tail, middle],
  splitOff: ({ head, middle, tail, start }) => [[start], head, middle + tail],
  remove: ({ head, middle, tail, start }) => {
    const [char, ...rest] = middle + tail;
    return char === undefined ? undefined : [[start], head + rest.join(""), char];
  },
  retain: ({ model, a }) => {
    const predicate = (char) => !a.includes(char);
    return [[predicate], [...model].filter(predicate).join("")];
  },
  reserve: ({ model, count }) => [[count * 9], model],
  shrinkTo: ({ model, count }) => [[count * 11], model],
  shrinkToFit: ({ model }) => [[], model],
  moveToHeap: ({ model }) => [[], model],
};

/** These have both a copying and an in-place form. */
const reshapes = {
  trim: ({ model }) => [[], model.trim()],
  trimStart: ({ model }) => [[], model.trimStart()],
  trimEnd: ({ model }) => [[], model.trimEnd()],
  fillStart: ({ model, a, count }) => [[a, count], a.repeat(count) + model],
  fillEnd: ({ model, a, count }) => [[a, count], model + a.repeat(count)],
  center: ({ model, a, count }) => [[a, count], a.repeat(count) + model + a.repeat(count)],
  enclose: ({ model, a, b }) => [[a, b], a + model + b],
  expandTabs: ({ model, count }) => [
    [count],
    count === 0 ? model : model.replaceAll("\t", " ".repeat(count)),
  ],
  shift: ({ head, middle, tail, start, a, count }) => [
    [start, count, a],
    head + a.repeat(count) + middle + tail,
  ],
  replaceAll: ({ model, middle, a, b, count }) => {
    const pattern = count === 0 ? a : [...middle].slice(0, count).join("");
    return [[pattern, b], replaceAll(model, pattern, b)];
  },
};

const copies = {
  ...reshapes,
  slice: ({ middle, start, end }) => [[start, end], middle],
  concat: ({ model, a, b }) => [[a, b], model + a + b],
  repeat: ({ model, count }) => [[count], model.repeat(count)],
  toLowerCase: ({ model }) => [[], model.toLowerCase()],
  toUpperCase: ({ model }) => [[], model.toUpperCase()],
  toAsciiLowerCase: ({ model }) => [[], model.replace(/[A-Z]/g, (char) => char.toLowerCase())],
  toAsciiUpperCase: ({ model }) => [[], model.replace(/[a-z]/g, (char) => char.toUpperCase())],
};

const inPlace = Object.fromEntries(Object.entries(reshapes).map(([name, plan]) => [`${name}InPlace`, plan]));
const operations = { ...edits, ...inPlace, ...copies };

const step = fc.record({
  name: fc.constantFrom(...Object.keys(operations)),
  cuts: fc.tuple(fc.nat(), fc.nat()),
  a: text,
  b: text,
  count: fc.nat(3),
  passAs: fc.constantFrom("string", "string", "CompactString", "self"),
  snapshot: fc.constantFrom("none", "none", "none", "clone", "view", "iterator"),
});

function situation(model, { cuts, a, b, count, passAs }) {
  const chars = [...model];
  const [first, second] = cuts.map((cut) => cut % (chars.length + 1)).sort((x, y) => x - y);
  const [head, middle, tail] = [[0, first], [first, second], [second]].map((range) =>
    chars.slice(...range).join(""),
  );
  const texts = passAs === "self" && chars.length < 40 ? { a: model, b: model } : { a, b };
  return { model, head, middle, tail, start: sizeOf(head), end: sizeOf(head + middle), count, ...texts };
}

const snapshots = {
  none: () => () => {},
  clone: (string, model) => {
    const clone = string.clone();
    return () => expect(clone.toString()).toBe(model);
  },
  view: (string, model) => {
    const view = model.includes("\0") ? string.asBytes() : string.asCStr();
    return () => expect([...view]).toEqual([...utf8(model.includes("\0") ? model : `${model}\0`)]);
  },
  iterator: (string, model) => {
    const chars = string[Symbol.iterator]();
    return () => expect([...chars].join("")).toBe(model);
  },
};

const fitsInline = (model) =>
  sizeOf(model) < cellSize || (sizeOf(model) === cellSize && !model.endsWith("\0"));

test("random edits agree with JS strings, and leave clones, views and iterators as they were", () => {
  const property = fc.property(
    text,
    fc.boolean(),
    fc.array(step, { maxLength: 25, size: "max" }),
    (initial, reinline, steps) => {
      const string = CompactString.from(initial, { reinline });
      let model = initial;
      const checks = [];
      for (const choice of steps) {
        const plan = operations[choice.name](situation(model, choice));
        if (plan === undefined || plan[1].length > 3000) continue;
        const [args, expected, returned] = plan;
        checks.push(snapshots[choice.snapshot](string, model));
        const wasInline = string.isInline;
        const wrap = (arg) => (choice.passAs === "self" && arg === model ? string : CompactString.from(arg));
        const result = string[choice.name](
          ...args.map((arg) => (typeof arg === "string" && choice.passAs !== "string" ? wrap(arg) : arg)),
        );

        if (choice.name in copies) {
          expect([result.toString(), result.isInline]).toEqual([expected, fitsInline(expected)]);
          checks.push(() => expect(result.toString()).toBe(expected));
        } else {
          if (plan.length === 2) expect(result).toBe(string);
          else expect(result === undefined ? result : [...result].join("")).toBe(returned);
          if (sizeOf(expected) < sizeOf(model)) {
            expect(string.isInline).toBe((wasInline || reinline) && fitsInline(expected));
          }
          model = expected;
        }
        expect([string.toString(), string.byteLength, string.charCount]).toEqual([
          model,
          sizeOf(model),
          [...model].length,
        ]);
        expect(string.capacity).toBeGreaterThanOrEqual(string.byteLength);
      }
      for (const check of checks) check();
    },
  );
  fc.assert(property, { numRuns: 600 });
});

test("an offset inside a character is refused by every edit, which changes nothing", () => {
  for (const model of ["a🦀b", `a🦀${"b".repeat(40)}`]) {
    const string = CompactString.from(model);
    for (const offset of [2, 3, 4]) {
      const calls = [
        () => string.insert(offset, "x"),
        () => string.remove(offset),
        () => string.truncate(offset),
        () => string.replaceRange(0, offset, "x"),
        () => string.drain(offset, 6),
        () => string.splitOff(offset),
        () => string.slice(offset),
        () => string.shift(offset, 0, "x"),
        () => string.shiftInPlace(offset, 1, "x"),
      ];
      for (const call of calls)
        expect(call).toThrow(coded("ERR_CHAR_BOUNDARY", { name: "RangeError", offset }));
    }
    expect(string.toString()).toBe(model);
  }
});
