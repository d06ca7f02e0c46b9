// Tables as people save them: the one reading that fits, or an error that names the option which settles it.
import { StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile } from "../support/files";
import { csv, invalid, read } from "../support/tables";

const naming = (option, line) => coded("ERR_INVALID_LINE", { option, ...(line && { line }) });
const tsv = { format: "tsv" };
const onInvalid = () => {};

async function sums(text, options) {
  const all = { format: "csv", field: "k", valueField: "v", ...options };
  return Object.fromEntries(await StringMap.countLines(Buffer.from(text), all));
}

describe("finding the table", () => {
  test.each([
    ["a title", "Sales report,\n\nid,city\n1,Oslo", ["Oslo"]],
    [
      "notes in other dialects",
      '"Sales; 2026"\n"A" list\nRegion:;All\n"two\nlines"\nid;city;zip\n1;Oslo;1',
      ["Oslo"],
    ],
    ["a hundred notes", `${"note\n".repeat(100)}id,city\n1,Oslo`, ["Oslo"]],
    ["a comma in a name", "id;Height, cm;city\n1;2;Oslo", ["Oslo"]],
    ["pipes", "id|Height, cm|city\n1|2|Oslo", ["Oslo"]],
    ["a separator after each row", "id,city\n1,Oslo,\n2,Lima,,", ["Oslo", "Lima"]],
    ["its header again", "id,city\n1,Oslo\nid,city\n2,Lima", ["Oslo", "Lima"]],
    ["its header again, after a mark", '\ufeffid,city\n1,Oslo\n\ufeff"id","city"\n2,Lima', ["Oslo", "Lima"]],
    ["one column, and its name as a value", "city\nOslo\ncity\n", ["Oslo", "city"]],
    ["a row with only one of the names", "id,city\n1,city\n", ["city"]],
    ["the end mark of DOS", "city\r\nOslo\r\n\x1a", ["Oslo"]],
    ["a spaced header", '"id", "city"\n1, Oslo\n2, " Lima"', ["Oslo", " Lima"]],
    ["a space that the header lacks", "id,city\n1, Oslo", [" Oslo"]],
    ["a short last row that has its ending", "id,city,zip\n1,Oslo,0150\n2,Li\n", ["Oslo", "Li"]],
    ["a last row as short as another", "id,city,zip\n1,Oslo\n2,Lima", ["Oslo", "Lima"]],
    ["a total that is not last", "id,city\nTotal,Oslo\ntotality,Lima", ["Oslo", "Lima"]],
    ["tabs and a quoted header", '"id"\t"city"\n1\t"Oslo\t""S"""', ['Oslo\t"S"'], tsv],
    [
      "tabs and quotes that can only be text",
      'id\tcity\n"1"\t"Big" Apple\n2\t12"\n3\t"Oslo',
      ['"Big" Apple', '12"', '"Oslo'],
      tsv,
    ],
    ["tabs, and quotes", 'id\tcity\n1\t"Lee, Ann"', ["Lee, Ann"], { ...tsv, quotes: true }],
    ["tabs, and no quotes", 'id\tcity\n1\t"Lee, Ann"', ['"Lee, Ann"'], { ...tsv, quotes: false }],
    ["commas, and no quotes", 'id,city\n1,"Big" Apple', ['"Big" Apple'], { quotes: false }],
    ["rows to skip", 'id,city\n1,Oslo\nTotal,1\n\n"two\nlines"\n,\n', ["Oslo"], { skipLastRows: 2 }],
    ["more rows to skip than it has", "id,city\n1,Oslo\n", [], { skipLastRows: 9 }],
    ["a total that is data", "id,city\nTotal,Oslo\n", ["Oslo"], { skipLastRows: 0 }],
    ["a total that is asked for", "id,city\n1,Lima\nTotal,Oslo\n", ["Oslo"], { where: { id: "Total" } }],
  ])("with %s", (_, text, expected, options = {}) => {
    expect(csv(text, "city", options)).toEqual(expected);
  });

  test.each([
    ["a full row above the names", "1,Oslo\n2,city\n3,Lima\n", "skipLines", 2],
    ["two separators that both fit", "city;a,city\n", "separator", 1],
    ["a quoted field under a bare header of tabs", 'id\tcity\n1\t"Lee, Ann"\n', "quotes", 2, tsv],
    ["a quoted line break among tabs", 'city\tnote\nOslo\t"a\nb"\n', "quotes", 2, tsv],
    ["a total", "id,city\n1,Oslo\nTotal,\n", "skipLastRows", 3],
    ["a total in German, after an empty cell", 'id;city\n1;Oslo\n;"SUMME:"\n;\n', "skipLastRows", 3],
    ["a total above an invalid note", "id,city\n1,Oslo\nИтого,\nSource\n", "skipLastRows", 3],
    ["no such name", "Report\nid,town\n1,Oslo\n", "field", 2],
  ])("%s ends the read, even with onInvalid", (_, text, option, line, options = {}) => {
    expect(() => csv(text, "city", { ...options, onInvalid })).toThrow(naming(option, line));
  });

  test.each([
    ["a last row that is cut off", "id,city,zip\n1,Oslo,0150\n2,Li", 3, /may be cut off/],
    ["row names, as R writes them", '"id","city"\n"1",1,"Oslo"\n"2",2,"Lima"\n', 2, /row name, as R writes/],
    ["a backslash before a quote", 'id,city\n1,"the \\"Big\\" Apple"\n', 2, /escaped by a backslash/],
    [
      "a separator that may have shifted the fields",
      "id,city,note\n1,Oslo,\n2,Lima, Peru,\n",
      3,
      /more fields/,
    ],
    ["a title that is the name", "City,\nid,city\n1,Oslo\n", 2, /more fields/],
  ])("%s is invalid, and the error names that cause", (_, text, line, message) => {
    expect(() => csv(text, "city")).toThrow(invalid(line, message));
  });

  test("fields that are chosen by index may have a header", () => {
    expect(csv("id|city\n1|Oslo\nid|city\n2|Lima\n", 1, { header: true })).toEqual(["Oslo", "Lima"]);
    expect(csv("city\nOslo\n", undefined, { header: true })).toEqual(["Oslo"]);
  });

  test("with no header, the next rows settle a doubtful separator, and must keep to it", () => {
    expect(csv("a;1,5\nb;2\n", 1)).toEqual(["1,5", "2"]);
    expect(() => csv("a;1,5\nb;2,5\n", 1)).toThrow(naming("separator", 1));
    expect(() => csv("http://a/?x=1;y=2\nhttp://b/\n", 0)).toThrow(naming("separator", 2));
    expect(() => csv("a,1,500\nb,2\n", 1)).toThrow(naming("separator", 2));
    expect(csv("a,1,500\nb,2\n", 1, { separator: "," })).toEqual(["1", "2"]);
  });

  test.each([undefined, "csv"])("a separator that no line has is an error in the format %s", (format) => {
    const options = { format, field: 0, separator: "," };
    expect(() => read("a;1\nb;2\n", options)).toThrow(/no line has the separator ",".* split by ";"/);
    expect(read("a;1\nb,2\n", options)).toEqual(["a;1", "b"]);
    expect(read("\n", { ...options, skipEmpty: true })).toEqual([]);
  });

  test("the last rows of a large file are left out, and no others", async () => {
    const path = scratchFile(`id,city\n${'1,"Os\nlo"\n'.repeat(100_000)}Total,1\n"Source`);
    const counts = await StringMap.countLines(path, { format: "csv", field: "city", skipLastRows: 2 });
    expect([...counts]).toEqual([["Os\nlo", 100_000]]);
  });

  test("a quote that stays open for 16 MiB loses only its own row, unless maxLineBytes allows more", async () => {
    const path = scratchFile(`id,city\n1,"Oslo\n${`2,${"x".repeat(1021)}\n`.repeat(17 << 10)}3,"\n`);
    const lines = [];
    const options = { format: "csv", field: "id", onInvalid: ({ line }) => lines.push(line) };
    expect([...(await StringSet.readLines(path, options))]).toEqual(["2"]);
    expect([...(await StringSet.readLines(path, { ...options, maxLineBytes: 20e6 }))]).toEqual(["1"]);
    expect(lines).toEqual([2, (17 << 10) + 3]);
  });
});

describe("numbers", () => {
  test.each([
    ["k;v\na;12,5", 12.5],
    ["k;v\na;1.319,69", 1319.69],
    ['k,v\na,"1,930.70"', 1930.7],
    ["k;v\na;1\u202f234\u202f567,5", 1_234_567.5],
    ["k;v\na;1'234.5", 1234.5],
    ['k,v\na,"12,34,567"', 1_234_567],
    ["k;v\na;1.400\na;900\na;0,5", 2300.5],
    ["k;v\na;1.400\na;0.125", 1.525],
    ["k,v\na,1.400\na,900", 901.4],
    ["k;v\na;1.400\na;900", 2300, { decimal: "," }],
    ["k;v\na;1.400\na;900", 901.4, { decimal: "." }],
    ["k;v\na;1.400\nb;0,5", 1400, { where: { k: "a" } }],
    ["a 1.400\na 900", 901.4, { format: undefined, field: 0, valueField: 1 }],
    ["k,v\na,\na, \na,\u22125", -5],
    ["k,v\na,", 0],
    ["k,v\na,0.1\na,0.2", 0.3],
    ["k,v\na,0.1\na,0.2\na,-0.3", 0],
    ["k,v\na,1e20\na,1\na,-1e20", 1],
    ["k,v\na,1e308\na,1e308", Number.POSITIVE_INFINITY],
  ])("%j adds up to %d", async (text, a, options = {}) => {
    expect(await sums(text, options)).toEqual({ a });
  });

  test.each([
    ["k\tv\na\t1.400\nb\t900", tsv],
    ["k;v\na;1.400\nb;900", { separator: ";" }],
    ["k;v\na;1.400\nb;900", {}],
    ['k,v\na,"1,400"\nb,900', {}],
    ["b;900\na;1.400", { format: undefined, separator: ";", field: 0, valueField: 1 }],
  ])("%j needs the decimal option, even with onInvalid", async (text, options) => {
    await expect(sums(text, { ...options, onInvalid })).rejects.toEqual(naming("decimal", 2));
  });

  test("a value that contradicts the first ones is invalid", async () => {
    await expect(sums("k;v\na;1,5\nb;2.5")).rejects.toEqual(naming("decimal", 3));
    expect(await sums("k;v\na;1,5\nb;2.5\nc;1.400", { onInvalid })).toEqual({ a: 1.5, c: 1400 });
  });

  test("an integer that a number cannot hold is invalid", async () => {
    await expect(sums("k,v\na,1234567890123456789")).rejects.toEqual(invalid(2, /more digits/));
    expect(await sums("k,v\na,9007199254740991")).toEqual({ a: Number.MAX_SAFE_INTEGER });
  });

  test("a last row that equals the sum is one of totals, unless it has a label of its own", async () => {
    for (const last of [",3.5", "Total sales,3.5", ",3.5\nSource,"])
      await expect(sums(`k,v\na,1\nb,2.5\n${last}\n`)).rejects.toEqual(naming("skipLastRows", 4));
    expect(await sums("k,v\na,1\nb,2\nc,3\n")).toEqual({ a: 1, b: 2, c: 3 });
    expect(await sums("k,v\na,1\nb,2\n,4\n")).toEqual({ a: 1, b: 2, "": 4 });
  });

  test("the error for totals counts the rows to skip, and skipping fewer does not hide them", async () => {
    const text = "k,v\na,1\nb,2\nTotal,3\n\nSource,\n";
    for (const skipLastRows of [undefined, 1])
      await expect(sums(text, { skipLastRows })).rejects.toEqual(invalid(4, /skipLastRows option to 2,/));
    expect(await sums(text, { skipLastRows: 2 })).toEqual({ a: 1, b: 2 });
  });

  test.each([
    ["k,v,note\na,1,234.50,\nb,2,\n", {}, invalid(3, /more fields than the header/)],
    ["k,v\na,NA\n", {}, naming("onInvalid", 2)],
    ["k,v\na,1\n", { field: 0, valueField: 1 }, naming("header", 1)],
    ["k\nLee, Ann\n", { valueField: undefined }, naming("separator", 2)],
    ['"k" "v"\n"a" 1.5\n', {}, naming("separator", 1)],
  ])("%j is refused with its cause or the way out", async (text, options, error) => {
    await expect(sums(text, options)).rejects.toEqual(error);
  });

  test("the prices of a large file add up to the cent", async () => {
    const cents = Array.from({ length: 200_000 }, (_, i) => (i * 7919) % 100_000);
    const rows = cents.map((price, i) => `${i % 3};${(price / 100).toFixed(2).replace(".", ",")}\n`);
    const path = scratchFile(`k;v\n${"0;1.000\n".repeat(20_000)}${rows.join("")}`);
    const expected = [20_000 * 100_000, 0, 0];
    for (const [i, price] of cents.entries()) expected[i % 3] += price;
    const found = await StringMap.countLines(path, { format: "csv", field: "k", valueField: "v" });
    expect([...found.values()]).toEqual(expected.map((sum) => sum / 100));
  });
});

describe("lists", () => {
  test("hosts are named as DNS compares them", () => {
    expect(read("0.0.0.0 Shop.Example.\n0.0.0.0\n::1 # none\nB.example.", { format: "hosts" })).toEqual([
      "shop.example",
      "b.example",
    ]);
  });

  test("with keys of bytes, a line is its bytes", async () => {
    const latin1 = (text) => Uint8Array.from(Buffer.from(text, "latin1"));
    expect(read(latin1("caf\xe9\n"), { keys: "bytes" })).toEqual([latin1("caf\xe9")]);
    const cleaning = { keys: "bytes", trim: true, lowerCase: true, comment: "#" };
    expect(read(latin1(" \xa0CAF\xc9\xe2 #\xff"), cleaning)).toEqual([latin1("\xa0caf\xc9\xe2")]);
    const map = (values) =>
      StringMap.readLines(latin1("\xe9 \xe8"), { keys: "bytes", valueField: 1, values });
    expect([...(await map("bytes"))]).toEqual([[latin1("\xe9"), latin1("\xe8")]]);
    await expect(map("string")).rejects.toEqual(coded("ERR_INVALID_UTF8", { line: 1 }));
  });

  test("the marks that cat and DOS leave are dropped, and written entries keep theirs", async () => {
    expect(read("\ufeffa\n\ufeffb\n\x1a")).toEqual(["a", "b"]);
    const entries = ["\ufeffa", "\ufeff", "\x1a"];
    const path = scratchFile("");
    await StringVec.from(entries).writeLines(path);
    expect((await StringVec.readLines(path)).toArray()).toEqual(entries);
  });
});

describe("where", () => {
  test("keeps the lines in which each field has one of its values", async () => {
    const table = "city,year,ok\nOslo,2025,true\nLima,2026,true\nRome,2026,false\nBern,2027,true\n";
    const where = { year: [2026, "2027"], OK: true };
    expect(csv(table, "city", { where })).toEqual(["Lima", "Bern"]);
    expect(csv(table, 0, { where: { 1: 2025n } })).toEqual(["Oslo"]);
    expect(csv(table, "city", { where: new Map([[2, false]]) })).toEqual(["Rome"]);
    expect(csv(table, "city", { where: { year: [] } })).toEqual([]);
    expect(csv("city,2026\nOslo,x\nLima,y\n", "city", { where: { 2026: "y" } })).toEqual(["Lima"]);
    const columns = await StringVec.readColumns(Buffer.from(table), ["year", "city"], {
      format: "csv",
      where,
    });
    expect(columns.map((column) => column.at(0))).toEqual(["2026", "Lima"]);
    expect([
      ...(await StringMap.countLines(Buffer.from(table), { format: "csv", field: "ok", where })),
    ]).toEqual([["true", 2]]);
  });

  test("compares after trim and before lowerCase, and keeps a whole plain line", () => {
    const options = { separator: ",", trim: true, lowerCase: true, where: { 1: "X" } };
    expect(read("A, X\nB,x\n\n", options)).toEqual(["a, x"]);
  });
});

test.each([
  [{ header: true }, "header"],
  [{ skipLastRows: 1 }, "skipLastRows"],
  [{ quotes: true }, "quotes"],
  [{ decimal: "," }, "decimal"],
  [{ format: "csv", field: "a", header: false }, "field"],
  [{ format: "csv", field: ["a", "b"] }, "field"],
  [{ format: "jsonl" }, "field"],
  [{ format: "jsonl", field: 0 }, "field"],
  [{ format: "jsonl", field: [] }, "field"],
  [{ format: "jsonl", field: "a", separator: "," }, "separator"],
  [{ format: "combined", field: "path" }, "field"],
  [{ format: "hosts", where: { 0: "a" } }, "where"],
  [{ where: { name: "a" } }, "where"],
  [{ where: { 0: null } }, "where"],
  [{ where: { 0: /a/ } }, "where"],
  [{ where: ["a"] }, "where"],
  [{ where: () => true }, "where"],
])("%j is refused before anything is read", (options, option) => {
  expect(() => read("", options)).toThrow(expect.objectContaining({ option }));
});

test("an invalid line is an Error with its facts, and other errors keep their stack traces", () => {
  const errors = [];
  const { stackTraceLimit } = Error;
  csv("id,city\n1\n", "city", { onInvalid: (error) => errors.push(error) });
  expect(errors).toEqual([naming("skipLastRows", 2)]);
  expect([errors[0].stack, Error.stackTraceLimit]).toEqual([`Error: ${errors[0].message}`, stackTraceLimit]);
});
