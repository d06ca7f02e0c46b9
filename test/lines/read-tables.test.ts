import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile } from "../support/files";
import { csv, invalid, read } from "../support/tables";

const columns = async (source, fields, options) =>
  (await StringVec.readColumns(source, fields, options)).map((column) => column.toArray());

/** The entries, and the numbers of the lines that were left out. */
function leniently(text, field, options) {
  const lines = [];
  return [csv(text, field, { ...options, onInvalid: ({ line }) => lines.push(line) }), lines];
}

describe("beside csv-parse", () => {
  const value = fc.string({
    unit: fc.constantFrom("a", "é", "🦀", '"', ",", ";", "\t", " ", "\n", "\r\n", "0123456789"),
    maxLength: 6,
  });
  const cell = fc.tuple(value, fc.boolean());
  const table = (maxLength) =>
    fc
      .tuple(
        fc.array(fc.tuple(cell, cell, cell), { maxLength, size: "max" }),
        fc.constantFrom(",", ";", "\t"),
        fc.constantFrom("\n", "\r\n", "\r"),
        fc.constantFrom("", "\ufeff"),
        fc.boolean(),
      )
      .map(([rows, separator, ending, mark, isEnded]) => {
        const written = ([text, isQuoted]) =>
          isQuoted || /["\r\n]/.test(text) || text.includes(separator)
            ? `"${text.replaceAll('"', '""')}"`
            : text;
        const lines = rows.map((row) => row.map(written).join(separator));
        // A row of nothing but separators and blanks is no row here, and is one to csv-parse.
        const filled = lines.filter((line) => line.split(separator).some((text) => !/^\s*("")?$/.test(text)));
        const text =
          mark + [["x", "y", "z"].join(separator), ...filled].join(ending) + (isEnded ? ending : "");
        const records = parse(text, {
          bom: true,
          columns: true,
          delimiter: separator,
          record_delimiter: ending,
        });
        return {
          bytes: Buffer.from(text),
          expected: ["z", "x", "y"].map((name) => records.map((row) => row[name])),
        };
      });

  test("a stream gives the same columns wherever it is cut", () =>
    fc.assert(
      fc.asyncProperty(table(4), async ({ bytes, expected }) => {
        // The first 4 KiB are held back to tell the encoding, so a cut must lie beyond them to be one.
        const hasMark = bytes[0] === 0xef;
        const padding = Buffer.from(`${hasMark ? "\ufeff" : ""}${"\n".repeat(4096)}`);
        const rest = bytes.subarray(hasMark ? 3 : 0);
        for (let at = 0; at <= rest.length; at++) {
          const halves = async function* () {
            yield Buffer.concat([padding, rest.subarray(0, at)]);
            await new Promise((resolve) => setImmediate(resolve));
            yield rest.subarray(at);
          };
          expect(await columns(halves(), ["z", "x", "y"], { format: "csv" })).toEqual(expected);
        }
      }),
      { numRuns: 25 },
    ));

  test("a large file gives the same columns on all threads", () =>
    fc.assert(
      fc.asyncProperty(table(300), async ({ bytes, expected }) => {
        const text = bytes.toString().replace(/[\r\n]*$/, "\n");
        const body = text.replace(/^[^\r\n]*[\r\n]+/, "");
        const found = await columns(scratchFile(text + body.repeat(99)), ["z", "x", "y"], { format: "csv" });
        expect(JSON.stringify(found)).toBe(
          JSON.stringify(expected.map((column) => Array(100).fill(column).flat())),
        );
      }),
      { numRuns: 8 },
    ));
});

test.each([
  ["a sep= line", "sep=|\nid|name\n1|a,b\n", ["a,b"]],
  ["a sep= line that was saved again", '"sep=;";;\r\nid;name\r\n1;a\r\n', ["a"]],
  ["blank rows of every kind", "\n,\nid,name\n\n1,a\n,\n  \n2,b\n,,,\n", ["a", "b"]],
  ["an empty value", 'id,name\n1,\n"2",""\n', ["", ""]],
  ["a blank row in which every field is quoted", '"id","name"\n"",""\n"1","a"\n', ["a"]],
  ["a name in another case, between spaces", "id, NAME \n1,a", ["a"]],
  ["an exact name beside a loose one", "Name,name\n1,a", ["a"]],
  ["a quote inside a bare field", 'id,name\n1,5" disk', ['5" disk']],
  ["spaces around a quoted field", 'id, "name"\n1, "a, b" \n', ["a, b"]],
  ["a comma within a quoted name", 'name;"price, net"\na;1,5', ["a"]],
  ["one column", 'name\na\n\n"b,c"\n""\n', ["a", "b,c", ""]],
  ["a short row that has the field", "name,note\na\n", ["a"]],
  ["only a header", "id,name", []],
  ["nothing", "", []],
])("a table with %s", (_, text, expected) => {
  expect(csv(text, "name")).toEqual(expected);
  expect(csv(Buffer.from(`\ufeff${text}`, "utf16le"), "name")).toEqual(expected);
});

test("a name is matched without regard to case in any alphabet", () => {
  expect(csv("ID;ŁÓDŹ\n1;a", "łódź")).toEqual(["a"]);
});

test("an index implies no header, and the other options apply to the field", () => {
  const text = "title\nid,name\n#1,a\n2,Apt #4 \n3,\n";
  const options = { skipLines: 2, comment: "#", trim: true, lowerCase: true, skipEmpty: true };
  expect(csv(text, 1, options)).toEqual(["apt #4"]);
  expect(csv('a::b\0c::"d\0e"\0', 1, { separator: "::", delimiter: "\0" })).toEqual(["b", "d\0e"]);
  expect(csv('a\n"b,c"\n', undefined)).toEqual(["a", "b,c"]);
});

test("skipLines leaves out all of a row or refuses, since the rest would pass for data", () => {
  const text = 'id;"net\nprice"\n1;2\n';
  expect(() => csv(text, 0, { skipLines: 1 })).toThrow(invalid(1, /past the skipped lines/));
  expect(csv(text, 0, { skipLines: 2 })).toEqual(["1"]);
  for (const title of ['"A title', '5" disks', '"A" title'])
    expect(csv(`${title}\n1,2\n3,"a"\n`, 1, { skipLines: 1 })).toEqual(["2", "a"]);
});

test("a valueField that names the first column is not taken for the key as well", async () => {
  const map = (text, field) =>
    StringMap.readLines(Buffer.from(text), { format: "csv", field, valueField: "v" });
  await expect(map("v,k\n1,a\n")).rejects.toEqual(invalid(1, /field option must say/));
  expect([...(await map("k,v\na,1\n")), ...(await map("v,k\n1,a\n", 0))]).toEqual([
    ["a", "1"],
    ["1", "1"],
  ]);
});

test.each([
  ["a missing name", "id,nom\n", "name", 1, /no column "name"; its columns are "id", "nom"/],
  ["a title, and an index", "Report\nid,name\n", 1, 1, /no comma, semicolon, tab or \|.*skipLines/],
  ["a title, and the index 0", "Report\nid,name\n", 0, 2, /than the first row.*skipLines/],
  [
    "an ambiguous name",
    "NAME, Name\n",
    "name",
    1,
    /several columns named "name"; its columns are "NAME", " Name"/,
  ],
  ["a name twice", "name,name\n", "name", 1, /several columns/],

  ["an open quote", 'id,name\n1,"a\nb"\n2,"c\n3,d\n', "name", 4, /never closed/],
  ["an open quote in the header", 'id,"name\n1,a\n', "name", 1, /never closed/],
  ["text after a quote", 'id,name\n1,"a\n2,"b"\n', "name", 2, /closing quote has text after it/],
  ["a wide row", 'id,name\n1,"a\nb"\n2,c,d\n', "name", 4, /more fields than the header/],
  ["a short row", "id,name\n1\n", "name", 2, /too few fields/],
  ["several columns and no field", "a,b\n", undefined, 1, /say which to keep with the field option/],
])("%s is an error that names the cause", (_, text, field, line, message) => {
  expect(() => csv(text, field)).toThrow(invalid(line, message));
});

test("a stray quote loses only its own row", () => {
  expect(leniently('id,name\n1,"a\n2,b\n3,"c"\n4,"d\n5,e\n', "name")).toEqual([
    ["b", "c", "e"],
    [2, 5],
  ]);
  expect(() => leniently("id,nom\n1,a", "name")).toThrow(invalid(1, /no column/));
});

test("invalid bytes are found on their own line of a row, in any encoding", () => {
  const bytes = Buffer.from('id,name\n1,"a\n\xff"\n2,b\n', "latin1");
  expect(() => csv(bytes, "name")).toThrow(coded("ERR_INVALID_UTF8", { line: 3, offset: 13 }));
  expect(() => csv(bytes, "name", { encoding: "shift_jis" })).toThrow(coded("ERR_INVALID_UTF8", { line: 3 }));
  expect(leniently(bytes, "name")).toEqual([["b"], [3]]);
  expect(csv(bytes, "name", { lossy: true })).toEqual(["a\n\ufffd", "b"]);
  expect(csv(bytes, "name", { encoding: "latin1" })).toEqual(["a\nÿ", "b"]);
});

test("the wrong separator is an error that names the likely one", () => {
  expect(() => csv("id,name\n1,a\n", "name", { format: "tsv" })).toThrow(invalid(1, /split by ","/));
});

describe("hosts", () => {
  const hosts = (text, options) => read(text, { format: "hosts", ...options });

  test("gives every name, wherever a comment starts", () => {
    const text =
      "# list\n0.0.0.0 a.example B.example\n\n::1\tc.example#x\n d.example # note\ne.example#note\n0 żółć.example\n\ufeff#\n";
    const names = ["a", "b", "c", "d", "e", "żółć"].map((name) => `${name}.example`);
    expect(hosts(text)).toEqual(names);
    const foreign = ["例え.テスト", "☃.example", "col·legi.example", "نامه\u200cای.example"];
    expect(hosts(foreign.join("\n"))).toEqual(foreign);
    expect(hosts("! title\na.example", { comment: "!" })).toEqual(["a.example"]);
  });

  test.each([
    "<!DOCTYPE html>",
    "404: Not Found",
    "||a.example^",
    "a.example b.example",
    "0.0.0.0 a b/c",
    "页面不存在，请稍后再试。",
    "0.0.0.0 “a.example”",
    "a.example\u200b",
  ])("%s is invalid, and leaves no name behind", (line) => {
    expect(() => hosts(`a.example\n${line}\n`)).toThrow(invalid(2, /neither an address with host names/));
    expect(hosts(`a.example\n${line}\nb.example`, { onInvalid() {} })).toEqual(["a.example", "b.example"]);
  });
});

describe("several columns", () => {
  const bytes = Buffer.from('1,Ann,10\n2,"B, b",20\n\n3,Cy,30\n4,Di\n');

  test("line up, whatever is left out", async () => {
    const onInvalid = () => {};
    expect(await columns(bytes, [0, 2], { separator: ",", onInvalid })).toEqual([
      ["1", "3"],
      ["10", "30"],
    ]);
    expect(await columns(bytes, [2, 0, 2], { format: "csv", onInvalid })).toEqual([
      ["10", "20", "30"],
      ["1", "2", "3"],
      ["10", "20", "30"],
    ]);
    expect(
      await columns(Buffer.from("A,,x\n,,x\n,B,x"), [0, 1], {
        separator: ",",
        skipEmpty: true,
        lowerCase: true,
      }),
    ).toEqual([
      ["a", ""],
      ["", "b"],
    ]);
  });

  test.each([[[]], ["a"], [[-1]], [["a"]], [[0, undefined]], [new Array(2 ** 32 - 1)]])(
    "fields #%# are refused",
    async (fields) => {
      await expect(StringVec.readColumns(bytes, fields)).rejects.toThrow(/^fields/);
    },
  );
});

describe("maps", () => {
  const entries = async (call, text, options) => [...(await StringMap[call](Buffer.from(text), options))];

  test("a key's last value wins, and keeps its case", async () => {
    const text = "Key,Value\nA,X\nb, y \na,Z\n";
    const options = { format: "csv", field: "key", valueField: "value", lowerCase: true, trim: true };
    expect(await entries("readLines", text, options)).toEqual([
      ["a", "Z"],
      ["b", "y"],
    ]);
    expect(await entries("readLines", "a b", { valueField: 1, values: "bytes" })).toEqual([
      ["a", Uint8Array.of(98)],
    ]);
    expect(
      await entries("readLines", "  3 a\n\n 12 b", { field: 1, valueField: 0, values: "number" }),
    ).toEqual([
      ["a", 3],
      ["b", 12],
    ]);
  });

  test("a large file gives what a loop does", async () => {
    const rows = Array.from({ length: 150_000 }, (_, i) => [`key ${(i * i) % 30_011}`, `${(i % 977) / 16}`]);
    const path = scratchFile(rows.map((row) => row.join("\t")).join("\n"));
    const options = { format: "tsv", valueField: 1 };
    const sums = new Map();
    for (const [key, value] of rows) sums.set(key, (sums.get(key) ?? 0) + Number(value));
    const same = (actual, expected) =>
      expect(JSON.stringify([...actual])).toBe(JSON.stringify([...expected]));
    same(await StringMap.countLines(path, options), sums);
    same(await StringMap.readLines(path, options), new Map(rows));
    same(
      await StringMap.readLines(path, { ...options, values: "number" }),
      new Map(rows.map(([key, value]) => [key, Number(value)])),
    );
  });

  test.each([
    "0",
    "-0",
    "+7",
    "1.50",
    ".5",
    "5.",
    " 12 ",
    "1e3",
    "1.5E-7",
    "9007199254740991",
    "0.1234567890123456789",
  ])("%j is a number", async (text) => {
    expect(
      await entries("readLines", `a;${text}`, { separator: ";", valueField: 1, values: "number" }),
    ).toEqual([["a", Number(text)]]);
  });

  test.each([
    "1,5,",
    "1 00",
    "0,123.5",
    "1,234,56",
    "1.234,567.8",
    "0x10",
    "NaN",
    "Infinity",
    "1e999",
    "5%",
    "-",
    "１",
  ])("%j is not", async (text) => {
    for (const [call, values] of [["readLines", "number"], ["countLines"]]) {
      await expect(
        entries(call, `a;1\nb;${text}`, { separator: ";", valueField: 1, values }),
      ).rejects.toThrow(invalid(2, `"${text}" as its value`));
    }
  });
});

test("keys of bytes are decoded from hex", async () => {
  const text = Buffer.from("00FF:3\n0x0a:4\n00ff:5\nabc:1\nzz:1\n");
  const lines = [];
  const options = {
    keys: "bytes",
    decode: "hex",
    field: 0,
    separator: ":",
    onInvalid: ({ line }) => lines.push(line),
  };
  expect([...(await StringMap.countLines(gzipSync(text), { ...options, valueField: 1 }))]).toEqual([
    [Uint8Array.of(0, 0xff), 8],
    [Uint8Array.of(10), 4],
  ]);
  expect(lines).toEqual([4, 5]);
  expect((await StringSet.readLines(text, options)).has(Uint8Array.of(10))).toBe(true);
  expect(read("é", { keys: "bytes" })).toEqual([Uint8Array.of(0xc3, 0xa9)]);
  expect(() => read("0g", { keys: "bytes", decode: "hex" })).toThrow(invalid(1, /"0g".*hex digits/));
});

test.each([
  [{ field: "name" }, /a name needs options.format/],
  [{ format: "xlsx" }, /options.format must be one of/],
  [{ format: "hosts", field: 1 }, /options.field does not go with/],
  [{ format: "hosts", separator: "," }, /options.separator does not go with/],
  [{ format: "tsv", field: 0, separator: "," }, /split at tabs/],
  [{ format: "csv", field: 0, separator: '"' }, /a quote/],
  [{ format: "csv", field: 0, delimiter: ";" }, /needs options.separator/],
  [{ decode: "hex" }, /needs \{ keys: "bytes" \}/],
  [{ maxBytes: -1 }, /options.maxBytes/],
])("%j is refused", (options, message) => {
  expect(() => read("a", options)).toThrow(message);
});
