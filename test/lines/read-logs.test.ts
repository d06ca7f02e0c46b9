import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { StringMap, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile } from "../support/files";
import { invalid, read } from "../support/tables";

const jsonl = (text, field, options) => read(text, { format: "jsonl", field, ...options });

describe("beside JSON.parse", () => {
  const text = fc.string({
    unit: fc.constantFrom("a", "b", "é", "🦀", '"', "\\", "\n", "\0", "}", ":", "0123456789"),
  });
  const name = fc.constantFrom('"a"', '"b"', '"\\u0061"', '"ab"', '"a.b"', '"a\\""', '""');
  const space = fc.constantFrom("", "", "", " ", "\t ");
  const escaped = (json) =>
    json.replace(/[^ -~]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const { object } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text.map((each) => JSON.stringify(each)),
      text.map((each) => escaped(JSON.stringify(each))),
      fc.constantFrom("0", "-1.5", "1e+21", "true", "false", "null"),
      fc.array(tie("value"), { maxLength: 2 }).map((items) => `[${items}]`),
      { arbitrary: tie("object"), weight: 4 },
    ),
    object: fc
      .array(fc.tuple(space, name, space, fc.constant(":"), space, tie("value"), space), { maxLength: 4 })
      .map((members) => `{${members.map((parts) => parts.join(""))}}`),
  }));

  function check(lines, path) {
    const expected = { entries: [], faults: [] };
    const isObject = (value) => typeof value === "object" && value !== null;
    for (const [at, line] of lines.entries()) {
      try {
        const found = path.reduce(
          (value, key) => (isObject(value) ? value[key] : undefined),
          JSON.parse(line),
        );
        if (isObject(found)) expected.faults.push(at + 1);
        else if (found !== undefined && found !== null) expected.entries.push(String(found));
      } catch {
        expected.faults.push(at + 1);
      }
    }
    // So that some line has the field.
    const last = JSON.stringify(path.reduceRight((value, key) => ({ [key]: value }), null));
    const faults = [];
    const entries = jsonl([...lines, last].join("\n"), path, { onInvalid: ({ line }) => faults.push(line) });
    expect({ entries, faults }).toEqual(expected);
  }

  const path = fc.constantFrom(["a"], ["a", "b"], ["b", "a", "a"], ["a.b"], ['a"'], ["", "a"]);

  test("each line gives the same field", () => {
    fc.assert(fc.property(fc.array(object, { maxLength: 40, size: "max" }), path, check), { numRuns: 100 });
  });

  test("a line that is cut anywhere is invalid, and its padding makes no difference", () => {
    const cuts = (line) => [...line].map((_, at, all) => all.slice(0, at + 1).join(""));
    const shifts = (line) =>
      Array.from({ length: 64 }, (_, size) => `{"z":"${"z".repeat(size)}","a":${line}}`);
    fc.assert(
      fc.property(object, path, (line, keys) => check([...cuts(line), ...shifts(line)], keys)),
      { numRuns: 60 },
    );
  });

  test("a stream gives the same wherever it is cut", async () => {
    const bytes = Buffer.from('{"a":{"b":"\\ud83e\\udd80é\\\\"}}\r\n\ufeff{"a":{"b":1}}');
    for (let at = 0; at <= bytes.length; at++) {
      const halves = async function* () {
        yield Buffer.concat([Buffer.alloc(4096, "\n"), bytes.subarray(0, at)]);
        await new Promise((resolve) => setImmediate(resolve));
        yield bytes.subarray(at);
      };
      expect((await StringVec.readLines(halves(), { format: "jsonl", field: "a.b" })).toArray()).toEqual([
        "🦀é\\",
        "1",
      ]);
    }
  });
});

describe("JSON Lines", () => {
  test("a number keeps its digits, and a line without the field is left out", () => {
    const text =
      '{"id":12345678901234567890}\n \n{"id":null}\n{"x":{"id":1}}\n {"id":1.50} \n{"id":true}\n{"id":""}';
    expect(jsonl(text, "id")).toEqual(["12345678901234567890", "1.50", "true", ""]);
  });

  test.each([
    ['{"a":"x', /cut off/],
    ['{"b":"x{"a":1}', /not one JSON object/],
    ['{"a":1}{"a":2}', /not one JSON object/],
    ['[{"a":1}]', /not one JSON object/],
    ["Error: listen EADDRINUSE", /not one JSON object: "Error: listen/],
    ["{'a':1}", /not one JSON object/],
    ['{"a":1,"b":2\\"}', /not one JSON object/],
    ['{"a":1,}', /not one JSON object/],
    ['{"b":1 "a":1}', /not one JSON object/],
    ['{"b":[1},"a":1]', /not one JSON object/],
    ['{"a":01}', /not one JSON object/],
    ['{"a":NaN}', /not one JSON object/],
    ['{"a":"\\x"}', /not one JSON object/],
    ['{"a":{}}', /an object or an array/],
    ['{"a":[1]}', /an object or an array/],
    [`{"b":${"[".repeat(1024)}${"]".repeat(1024)}}`, /more than 1024 deep/],
  ])("line #%# is invalid", (line, message) => {
    expect(() => jsonl(`{"a":0}\n${line}\n`, "a")).toThrow(invalid(2, message));
    expect(jsonl(`${line}\n{"a":0}\n`, "a", { onInvalid() {} })).toEqual(["0"]);
  });

  test("words and escapes are not checked in what is not kept", () => {
    expect(jsonl('{"b":NaN,"c":"\\x\\ud800","a":1}', "a")).toEqual(["1"]);
  });

  test("a lone surrogate is an error unless it may be replaced", () => {
    expect(() => jsonl('{"a":"\\ud83e"}', "a")).toThrow(
      coded("ERR_INVALID_UTF16", { line: 1, option: "lossy" }),
    );
    expect(jsonl('{"a":"\\ud83e"}', "a", { lossy: true })).toEqual(["\ufffd"]);
  });

  test("a field that no line has is an error that lists some that they do have", async () => {
    const text = '{"msg":"up","log.level":"info"}\n{"req":{"url":"/","tags":[{"x":1}]}}\n';
    const message = expect.stringContaining('have "msg", "log.level", "req.url", "req.tags"');
    expect(() => jsonl(text, "url")).toThrow(coded("ERR_INVALID_LINE", { option: "field", message }));
    expect(() => jsonl(text, "msg", { where: { status: 1 } })).toThrow(
      coded("ERR_INVALID_LINE", { option: "where", message }),
    );
    expect(() => jsonl(text, "log.level")).toThrow(/as an array of names/);
    expect(jsonl(text, "msg", { where: new Map([[["log.level"], "info"]]) })).toEqual(["up"]);
    expect(jsonl("\n", "url")).toEqual([]);
    const sources = ["{}", text, "{}"].map((each) => Buffer.from(each));
    expect((await StringVec.readLines(sources, { format: "jsonl", field: "msg" })).toArray()).toEqual(["up"]);
  });

  test("a line that where leaves out may have any value", () => {
    const text =
      '{"level":30,"err":{}}\n{"level":{},"err":"a"}\n{"err":"b"}\n{"level":50,"err":"c"}\n{"level":"50","err":"d"}';
    expect(jsonl(text, "err", { where: { level: 50 } })).toEqual(["c", "d"]);
  });

  test("a large log and its rotated part give what a loop does", async () => {
    const records = Array.from({ length: 30_000 }, (_, i) => ({
      req: { url: `/page/${(i * i) % 101}` },
      res: { statusCode: i % 7 ? 200 : 500 },
      ms: 1 + (i % 8) / 8,
    }));
    const text = records.map((record) => JSON.stringify(record)).join("\n");
    const expected = new Map();
    for (const { req, ms } of records.filter(({ res }) => res.statusCode === 500))
      expected.set(req.url, (expected.get(req.url) ?? 0) + 2 * ms);
    const options = { format: "jsonl", field: "req.url", valueField: "ms", where: { "res.statusCode": 500 } };
    expect([...(await StringMap.countLines([scratchFile(text), gzipSync(text)], options))]).toEqual([
      ...expected,
    ]);
  });
});

describe("an access log", () => {
  const names = ["client", "user", "time", "method", "url", "status", "bytes", "referrer", "agent"];
  const time = "10/Oct/2026:13:55:36 +0000";
  const full = `::1 - ann [${time}] "GET /a?b=c HTTP/1.1" 200 12 "http://r/" "curl/8"`;
  const combined = (text, field, options) => read(text, { format: "combined", field, ...options });

  test.each([
    [full, ["::1", "ann", time, "GET", "/a?b=c", "200", "12", "http://r/", "curl/8"]],
    [`a - - [${time}] "POST /b HTTP/2.0" 304 -`, ["a", null, time, "POST", "/b", "304", null, null, null]],
    [`a - - [${time}] "-" 400 0 "-" "-"`, ["a", null, time, null, null, "400", "0", null, null]],
    [
      `a - - [${time}] "\\x16\\x03 \\x01" 400 1 "" "" "10.0.0.1" 0.2`,
      ["a", null, time, null, null, "400", "1", "", ""],
    ],
    [
      `a - Ann Lee [${time}] "GET /a b" - - "-" "x \\"y\\" "z"!"`,
      ["a", "Ann Lee", time, "GET", "/a b", null, null, null, 'x \\"y\\" "z"!'],
    ],
    [`a - "" [${time}] "GET / HTTP/1.0" 401 5`, ["a", '""', time, "GET", "/", "401", "5", null, null]],
  ])("has the fields of %s", (line, fields) => {
    expect(names.map((name) => combined(`${full}\n\n${line}`, name)[1] ?? null)).toEqual(fields);
  });

  test("a line that is cut off is invalid, unless what is left is in the common format", () => {
    const common = full.indexOf(" 12 ") + 2;
    for (let size = 1; size < full.length; size++) {
      if (size < common || size > common + 2)
        expect(() => combined(full.slice(0, size), "client")).toThrow(invalid(1, /neither the combined nor/));
    }
  });

  test("a line that starts with its virtual host is not misread", () => {
    expect(() => combined(`shop.example:80 ${full}`, "client")).toThrow(invalid(1, /neither/));
  });

  test("sums the bytes of the lines that where keeps", async () => {
    const text = [full, full.replace("200", "500"), full.replace(" 12 ", " - "), full].join("\n");
    const options = { format: "combined", field: "client", valueField: "bytes", where: { status: 200 } };
    expect([...(await StringMap.countLines(Buffer.from(text), options))]).toEqual([["::1", 24]]);
  });

  test("a field that is a dash in every line gives no entry, and is no error", () => {
    expect(combined(`a - - [${time}] "GET / HTTP/1.1" 200 1 "-" "curl"`, "referrer")).toEqual([]);
  });

  test("a field that no line has is an error", () => {
    expect(() => combined(`a - - [${time}] "GET / HTTP/1.1" 200 1`, "agent")).toThrow(
      /no line has the field "agent".*"bytes"$/,
    );
  });
});
