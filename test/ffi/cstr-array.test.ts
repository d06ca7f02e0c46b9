import { promisify } from "node:util";
import { CompactString, cstr, cstrArray, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { indexIn, pointersOf, sleepInPool, strcmp, textAt } from "../support/libc";
import { cellSize, collectGarbage } from "../support/process";
import { asciiOfSize } from "../support/strings";

const texts = [...Array(61).keys(), 1 << 20].map(asciiOfSize);
const readBack = (table) => pointersOf(table).map((address) => (address === 0n ? null : textAt(address)));
const same = (table, expected) => JSON.stringify(readBack(table)) === JSON.stringify([...expected, null]);

/** Each gives a table of `texts`, then does what it can to the table's source. */
const tables = {
  "JS strings": () => cstrArray(texts),
  "strings that are then edited": () => {
    const strings = texts.map((text) => CompactString.from(text));
    const table = cstrArray(strings);
    for (const string of strings) string.clear().push("edited");
    return table;
  },
  "a vector that is then edited": () => {
    const vec = StringVec.from(texts);
    const table = cstrArray(vec);
    for (const index of texts.keys()) vec.set(index, "edited").push("more");
    vec.dedupe().sort();
    return table;
  },
  "a vector that is then disposed": () => {
    const vec = StringVec.from(texts);
    const table = cstrArray(vec);
    vec.dispose();
    return table;
  },
  "a vector that is then collected": () => cstrArray(StringVec.from(texts)),
};

describe.each(Object.entries(tables))("a table of %s", (_, make) => {
  test("gives the address of each string, and of nothing else", () => {
    const table = make();
    expect(texts.map((_, index) => table.addressAt(index))).toEqual(pointersOf(table).slice(0, -1));
    for (const index of [-1, texts.length]) expect(() => table.addressAt(index)).toThrow(RangeError);
  });

  test("shows libc every string, then NULL", async () => {
    const table = make();
    await collectGarbage();
    StringVec.from(texts.map((text) => text.toUpperCase()));
    expect(table.count).toBe(texts.length);
    expect(same(table, texts)).toBe(true);
    for (let index = 1; index < texts.length; index++) expect(await indexIn(table, texts[index])).toBe(index);
    expect(await indexIn(table, "absent")).toBe(-1);
  });

  test("is kept alive by a subarray of it", async () => {
    const part = make().subarray(0);
    await collectGarbage();
    expect(same(part, texts)).toBe(true);
  });
});

test("tables and views stay right when their owner goes during an async call", async () => {
  // With every pool thread asleep, the calls below start only after their owners are gone.
  const sleeping = Array.from({ length: 4 }, () => sleepInPool(300));
  const vec = StringVec.from(texts);
  const string = CompactString.from(texts[40]);
  const held = [cstrArray(vec), string.asCStr()];
  const found = indexIn(held[0], texts[24]);
  const order = promisify(strcmp.async)(held[1], texts[40]);
  vec.set(24, "edited").dispose();
  string.clear();
  await collectGarbage();
  expect(await Promise.all([found, order])).toEqual([24, 0]);
  expect(held).toHaveLength(2);
  await Promise.all(sleeping);
});

test("a vector's table points into its cells, and copies only strings that fill one", () => {
  const vec = StringVec.from(["a", "b", "c".repeat(cellSize), "d", "e".repeat(cellSize + 1)]);
  const [first, second] = [cstrArray(vec), cstrArray(vec)];
  const [a, b] = [pointersOf(first), pointersOf(second)];
  expect([a[1] - a[0], a[3] - a[0]]).toEqual([cellSize, 3 * cellSize].map(BigInt));
  expect(a.map((address, index) => address === b[index])).toEqual([true, true, false, true, true, true]);
  expect(a[2]).toBe(first.address + BigInt(first.length));
});

test("a table of views holds copies, since the buffer of a view can be detached", () => {
  const views = [cstr("a"), cstr("b".repeat(40))];
  const table = cstrArray(new Set(views));
  for (const view of views) view[0] = 0x3f;
  expect(readBack(table)).toEqual(["a", "b".repeat(40), null]);
});

test("an empty table is one NULL", () => {
  for (const table of [cstrArray([]), cstrArray(new StringVec())]) {
    expect([table.count, pointersOf(table)]).toEqual([0, [0n]]);
  }
});

test("a NUL or a wrong type in any entry is refused", () => {
  const values = ["fine", "not\0fine"];
  expect(() => cstrArray(values)).toThrow(coded("ERR_INTERIOR_NUL", { offset: 3 }));
  expect(() => cstrArray(StringVec.from(values))).toThrow(coded("ERR_INTERIOR_NUL", { offset: 3 }));
  expect(() => cstrArray(["a", null])).toThrow(/values\[1\] must be/);
  expect(() => cstrArray("abc")).toThrow(TypeError);
});
