// Input that is valid, but that the options seem not to fit.
import { StringVec } from "strcell";
import { expect, test } from "vitest";
import { scratchFile } from "../support/files";
import { csv, invalid, read } from "../support/tables";
import { warningsOf } from "../support/warnings";

test("a separator that no line has gets a warning that names the likely one", async () => {
  const warned = (text, options) => warningsOf(() => read(text, { field: 0, separator: ",", ...options }));
  expect(await warned("a;1\nb;2\n")).toEqual([
    expect.stringMatching(/no line has the separator ",".* split by ";"/),
  ]);
  expect(await warned("a|1\nb|2\n", { format: "csv" })).toEqual([expect.stringMatching(/split by "\|"/)]);
  expect(await warned("a\tx\nb\tx\nc,1\n")).toEqual([]);
  expect(await warned("a\nb\n", { format: "csv" })).toEqual([]);
  expect(() => read("a;1\n", { field: 1, separator: "," })).toThrow(invalid(1, /too few.* split by ";"/));
});

test("in tsv, a quoted field that is cut gets a warning even if it is not kept", async () => {
  const warned = (text) => warningsOf(() => read(text, { format: "tsv", field: 0 }));
  for (const field of ['"two\nlines"', '"a\tb"', '"say ""a""\nand ""b"""'])
    expect(await warned(`1\t${field}\n2\tok\n`)).toEqual([expect.stringMatching(/been cut.*use "csv"/)]);
  expect(await warned('1\t"Hi," she said\n2\the said "no"\n3\t12"\n')).toEqual([]);
});

test("a separator that is guessed from a row of data gets a warning if another row lacks it", async () => {
  const urls = "url\nhttp://a/?x=1;y=2\nhttp://b/\n";
  const warned = (text, options) => warningsOf(() => csv(text, 0, { skipLines: 1, ...options }));
  expect(await warned(urls)).toEqual([expect.stringMatching(/cut at ";".*separator option/)]);
  expect(csv(urls, 0, { skipLines: 1, separator: "," })).toEqual(["http://a/?x=1;y=2", "http://b/"]);
  expect(await warned(urls, { separator: ";" })).toEqual([expect.not.stringContaining("cut at")]);
  expect(await warned("A title\na;1\n\nb;2\n")).toEqual([]);
  expect(await warningsOf(() => csv("id;n\na;1\nb\n", "id"))).toEqual([]);
});

test("rows of several widths get a warning, unless a header says which is right", async () => {
  for (const rows of ["a,1,500\nb,2\n", "a,2\nb,1,500\n"]) {
    const warnings = await warningsOf(() => csv(`k,n\n${rows}`, 1, { skipLines: 1 }));
    expect(warnings).toEqual([expect.stringContaining("differ in their number of fields")]);
  }
  expect(await warningsOf(() => csv('a,"1,500"\n\nb,2\n', 1))).toEqual([]);
  expect(await warningsOf(() => csv("k,n,note\na,1\nb,2,c\n", "n"))).toEqual([]);
});

test("a space after each separator gets a warning, unless it is dropped or asked for", async () => {
  const warned = (field, options) => warningsOf(() => csv("id, name\n1, Ann\n", field, options));
  expect(await warned("name")).toEqual([expect.stringContaining("set the trim option")]);
  expect([await warned("name", { trim: true }), await warned(" name"), await warned("id")]).toEqual([
    [],
    [],
    [],
  ]);
});

test("each read of a doubtful file gets its warning, with the file's name", async () => {
  const path = scratchFile("a;1\nb;2\n");
  for (let reads = 0; reads < 2; reads++) {
    const warnings = await warningsOf(() => StringVec.readLines(path, { separator: ",", field: 0 }));
    expect(warnings).toEqual([expect.stringContaining(`'${path}': no line has the separator`)]);
  }
});

test("a last row of totals is kept, with a warning", async () => {
  expect(await warningsOf(() => csv("id,n\nTotal,1\ntotality,2\n", "n"))).toEqual([]);
  const kept = () => expect(csv('id,n\na,1\n"TOTAL:",1\n,\n', "n")).toEqual(["1", "1"]);
  expect(await warningsOf(kept)).toEqual([expect.stringMatching(/row of totals/)]);
});
