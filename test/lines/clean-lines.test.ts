import fc from "fast-check";
import { Interner, StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { cut } from "../support/files";
import { inFreshProcess } from "../support/process";

const invalid = Symbol("invalid");

/** What docs/lines.md says of one line, in plain JS. Undefined for one that is left out. */
function cleaned(line, { comment, field, separator, trim, lowerCase, skipEmpty }) {
  let text = line.replace(/^\ufeff/, "");
  const at = comment === undefined ? -1 : text.search(new RegExp(`(?<=^|\\s)${comment}`));
  if (at >= 0) text = text.slice(0, at);
  if (at >= 0 && text.trim() === "") return undefined;
  if (field !== undefined) {
    const fields = separator === undefined ? text.split(/[ \t]+/).filter(Boolean) : text.split(separator);
    if (field >= fields.length && text.trim() !== "") return invalid;
    text = fields[field] ?? "";
  }
  if (trim) text = text.trim();
  if (lowerCase) text = text.toLowerCase();
  return skipEmpty && text === "" ? undefined : text;
}

const maybe = (...values) => fc.constantFrom(undefined, ...values);

test("the steps agree with plain JS, for every collection, however the input is cut", async () => {
  const ascii = [..."aB #,\t/", "//", "LONG.ENOUGH.TO.SPILL.OUT"];
  const units = fc.constantFrom(ascii, [...ascii, ..."ÉΣσ'İȺ𐐀\u00a0\ufeff\u0301"]);
  const lines = units.chain((unit) =>
    fc.array(fc.string({ unit: fc.constantFrom(...unit), maxLength: 9 }), { maxLength: 30 }),
  );
  const steps = fc.record({
    delimiter: maybe("\0", ";"),
    skipLines: maybe(1, 2),
    comment: maybe("#", "//"),
    field: maybe(0, 1, 2),
    separator: maybe(",", "\t", "//"),
    trim: maybe(true),
    lowerCase: maybe(true),
    skipEmpty: maybe(true),
  });
  await fc.assert(
    fc.asyncProperty(lines, steps, fc.integer({ min: 1, max: 9000 }), async (some, options, size) => {
      if (options.field === undefined) options.separator = undefined;
      const all = [
        `first${options.separator ?? ""}`,
        ...Array(size % 3 === 0 ? 60 : 1)
          .fill(some)
          .flat(),
      ];
      const bytes = Buffer.from(all.map((line) => line + (options.delimiter ?? "\r\n")).join(""));
      const model = all.map((line, index) =>
        index < options.skipLines ? undefined : cleaned(line, options),
      );
      const entries = model.filter((entry) => typeof entry === "string");
      const faults = [];
      const vec = await StringVec.readLines(cut(bytes, size), {
        ...options,
        onInvalid: ({ line }) => faults.push(line),
      });
      expect([vec.toArray(), faults]).toEqual([
        entries,
        model.flatMap((entry, index) => (entry === invalid ? [index + 1] : [])),
      ]);

      const counts = new Map();
      for (const entry of entries) counts.set(entry, (counts.get(entry) ?? 0) + 1);
      const quiet = { ...options, onInvalid() {} };
      for (const Type of [StringSet, Interner])
        expect([...(await Type.readLines(bytes, quiet))]).toEqual([...counts.keys()]);
      for (const map of [await StringMap.countLines(bytes, quiet), vec.counts()]) {
        expect([[...map], map.top(3)]).toEqual([
          [...counts],
          [...counts].sort((a, b) => b[1] - a[1]).slice(0, 3),
        ]);
      }
    }),
  );
});

test("lowerCase agrees with JS for every character, alone and on each side of a sigma", () => {
  const codes = [...Array(0x20000).keys(), 0xe0001, 0xe01ef, 0x10ffff].filter(
    (code) => code > 13 && code >> 11 !== 27 && code !== 0xfeff,
  );
  const text = codes
    .map((code) => "_ AΣ_ AΣ_A _Σ A_Σ".replaceAll("_", () => String.fromCodePoint(code)))
    .join("\n");
  const lowered = StringVec.fromLines(Buffer.from(text), { lowerCase: true });
  expect(
    text
      .toLowerCase()
      .split("\n")
      .filter((line, index) => line !== lowered.at(index)),
  ).toEqual([]);
});

test("a quoted field is never cut in the wrong place", () => {
  const read = (text, field, onInvalid) =>
    StringVec.fromLines(Buffer.from(text), { separator: ",", field, onInvalid }).toArray();
  expect(read('a,"b,c"\n5" disk,d\ne,"f ""g"""\n', 0)).toEqual(["a", '5" disk', "e"]);
  for (const [text, field] of [
    ['"a,b",c', 0],
    ['"a,b",c', 1],
    ['a, "b,c"', 1],
    ['a,"b\nc,d"\n', 0],
  ])
    expect(() => read(text, field)).toThrow(
      coded("ERR_INVALID_LINE", { line: 1, message: expect.stringMatching(/format option to "csv"/) }),
    );
  const lines = [];
  expect(read('a,"b\nc,""\nd",e\nf,g', 0, ({ line }) => lines.push(line))).toEqual(["f"]);
  expect(lines).toEqual([1, 2, 3]);
});

test.each([
  ["utf-8", (text) => Buffer.from(text.replaceAll("?", "\xff"), "latin1"), "ERR_INVALID_UTF8"],
  ["utf-16le", (text) => Buffer.from(text.replaceAll("?", "\ud800"), "utf16le"), "ERR_INVALID_UTF16"],
  ["shift_jis", (text) => Buffer.from(text.replaceAll("?", "\xff"), "latin1"), "ERR_INVALID_UTF8"],
])("in %s, onInvalid hears of each bad line once, and the read goes on", async (encoding, encode, code) => {
  for (const size of [1, 3, 4097, 1 << 20]) {
    const seen = [];
    const bytes = encode(`${"-\n".repeat(3000)}?\nb\nc?d?\ne\nf?`);
    const set = await StringSet.readLines(cut(bytes, size), {
      encoding,
      onInvalid: (error) => seen.push(error),
    });
    expect([[...set], seen]).toEqual([
      ["-", "b", "e"],
      [3001, 3003, 3005].map((line) => coded(code, { line })),
    ]);
  }
});

test("options that make no sense are refused", () => {
  for (const options of [
    { delimiter: "\r\n" },
    { delimiter: "é" },
    { comment: "" },
    { comment: "\n" },
    { field: -1 },
    { skipLines: 0.5 },
  ])
    expect(() => StringVec.fromLines(new Uint8Array(0), options)).toThrow(coded("ERR_OUT_OF_RANGE"));
  for (const options of [{ separator: "," }, { field: 0, separator: /,/ }, { onInvalid: true }])
    expect(() => StringVec.fromLines(new Uint8Array(0), options)).toThrow(TypeError);
});

test("top passes over holes, and puts NaN last", () => {
  const map = StringMap.from(Object.entries({ a: Number.NaN, b: 9, c: -1, d: 2, e: 2 }), {
    values: "number",
  });
  map.delete("b");
  expect([map.top(0), map.top(Infinity).map(([key]) => key)]).toEqual([[], ["d", "e", "c", "a"]]);
  expect(() => new StringMap().top(1)).toThrow(TypeError);
});

test("forEach, map, filter, reverse and entries agree with an array", () => {
  fc.assert(
    fc.property(fc.array(fc.option(fc.string({ maxLength: 30 }))), (entries) => {
      const vec = StringVec.from(entries, { nullable: true });
      const keeps = (entry, index) => (index + `${entry}`.length) % 2;
      expect([
        vec.map(keeps),
        vec.filter(keeps).toArray(),
        [...vec.entries()],
        vec.clone().reverse().toArray(),
      ]).toEqual([entries.map(keeps), entries.filter(keeps), [...entries.entries()], entries.toReversed()]);
      vec.forEach((entry) => void vec.push(entry));
      expect(vec.toArray()).toEqual([...entries, ...entries]);
    }),
  );
});

// A sanitizer holds on to freed memory.
test.skipIf(process.env.LD_PRELOAD)("the memory of a count follows the distinct lines", () => {
  const [top, grown] = inFreshProcess(async ({ StringMap }) => {
    const chunk = Buffer.from(Array.from({ length: 10_000 }, (_, n) => `key-${n % 1000}\n`).join(""));
    const before = process.memoryUsage.rss();
    let peak = 0;
    const counts = await StringMap.countLines(
      (async function* () {
        for (let round = 0; round < 1000; round++) yield chunk;
        peak = process.memoryUsage.rss();
      })(),
    );
    return [counts.top(1), peak - before];
  });
  expect(top).toEqual([["key-0", 10_000]]);
  expect(grown).toBeLessThan(40e6);
});
