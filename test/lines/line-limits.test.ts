import { createReadStream } from "node:fs";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { FrozenSet, Interner, StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { cut, scratchFile, scratchFolder } from "../support/files";
import { opened } from "../support/frozen";
import { canLimitMemory, runNodeWithin } from "../support/process";

/** Each way in that has a path of its own through the reader. */
const ways = Object.entries({
  "at once": async (bytes, options) => StringVec.fromLines(bytes, options),
  "at once, packed": async (bytes, options) => StringVec.fromLines(gzipSync(bytes), options),
  "from a file": (bytes, options) => StringVec.readLines(scratchFile(bytes), options),
  "from a packed file": (bytes, options) => StringVec.readLines(scratchFile(gzipSync(bytes)), options),
  "from a stream": (bytes, options) => StringVec.readLines(cut(bytes, 50_001), options),
  "from strings": (bytes, options) => StringVec.readLines(Readable.from([bytes.toString()]), options),
});
const refusal = (line, option) => coded("ERR_CAPACITY", { line, message: expect.stringContaining(option) });

describe.each(ways)("%s", (way, read) => {
  const bytes = Buffer.from(`${"1234567é\n".repeat(60_000)}1234567890\r\nlast`);

  test("maxLineBytes allows a line of that size, and refuses a longer one even with onInvalid", async () => {
    expect((await read(bytes, { maxLineBytes: 10 })).length).toBe(60_002);
    await expect(read(bytes, { maxLineBytes: 9, onInvalid() {} })).rejects.toThrow(
      refusal(60_001, "maxLineBytes"),
    );
  });

  test("maxBytes allows input of that size, and names the line that passes it", async () => {
    expect((await read(bytes, { maxBytes: bytes.length })).length).toBe(60_002);
    for (const [maxBytes, line] of [
      [0, 1],
      [18, 2],
      [500_000, 50_001],
      [bytes.length - 1, 60_002],
    ])
      await expect(read(bytes, { maxBytes })).rejects.toThrow(
        refusal(way === "at once, packed" ? undefined : line, "maxBytes"),
      );
  });
});

test.each([
  ["a line", "x", { maxLineBytes: 1000 }, 2],
  ["a quoted field", "x\n", { maxLineBytes: 1000, format: "csv", field: 0 }, 2],
  ["input", "x", { maxBytes: 1 << 20 }, 2],
])("%s without end is refused at once, and its source closed", async (_, unit, options, line) => {
  let [sent, isClosed] = [0, false];
  const endless = async function* () {
    try {
      for (yield Buffer.from('a\n"'); ; sent++) yield Buffer.from(unit.repeat(1 << 16));
    } finally {
      isClosed = true;
    }
  };
  await expect(StringSet.readLines(endless(), options)).rejects.toThrow(
    refusal(line, Object.keys(options)[0]),
  );
  await expect.poll(() => isClosed).toBe(true);
  expect(sent).toBeLessThan(200);
});

test.each(ways.filter(([name]) => name.includes("packed")))(
  "%s, progress follows the unpacked bytes",
  async (_, read) => {
    const bytes = Buffer.from("a\n".repeat(4 << 20));
    const reports = [{ unpackedBytes: 0 }];
    await read(bytes, { dedupe: true, onProgress: (progress) => reports.push(progress) });
    const steps = reports
      .slice(1)
      .map(({ unpackedBytes = 0 }, at) => unpackedBytes - (reports[at].unpackedBytes ?? 0));
    expect(Math.max(...steps)).toBeLessThanOrEqual(1 << 20);
    const { length } = gzipSync(bytes);
    expect(reports.at(-1)).toEqual({
      bytes: length,
      totalBytes: length,
      unpackedBytes: bytes.length,
      lines: 4 << 20,
    });
  },
);

test.runIf(canLimitMemory).each(["a\n", "a"])(
  "gzip of %j without measure runs out of memory with an error",
  (unit) => {
    const path = scratchFile(Buffer.concat(Array(400).fill(gzipSync(unit.repeat(8 << 20)))));
    const script = `
    const { StringVec } = require("strcell");
    const show = ({ code, line, message }) => console.log(code, line > 0, /maxBytes.*maxLineBytes/.test(message));
    try { StringVec.fromLines(fs.readFileSync(process.argv[1])); } catch (error) { show(error); }
    StringVec.readLines(process.argv[1]).catch(show);`;
    const { status, stdout, stderr } = runNodeWithin(550e6, ["-e", script, path]);
    expect({ status, stdout }, stderr).toEqual({
      status: 0,
      stdout: "ERR_OUT_OF_MEMORY true true\n".repeat(2),
    });
  },
);

describe("several sources", () => {
  const options = { format: "csv", field: "name" };

  test("each has its own mark, compression, separator and header, and needs no last ending", async () => {
    const parts = [
      Buffer.from("id,name\n1,a"),
      gzipSync("name;id\nb;2\na;3"),
      Buffer.from("\ufeffNAME\tx\né\t4", "utf16le"),
    ];
    const reports = [];
    const sources = [scratchFile(parts[0]), new Blob([parts[1]]), parts[2]];
    const counts = await StringMap.countLines(sources, {
      ...options,
      onProgress: (each) => reports.push(each),
    });
    expect([...counts]).toEqual([
      ["a", 2],
      ["b", 1],
      ["é", 1],
    ]);
    const { length } = Buffer.concat(parts);
    expect(reports.at(-1)).toMatchObject({ bytes: length, totalBytes: length });
    expect((await StringVec.readLines([])).length).toBe(0);
  });

  test("an error names its source, and counts lines within it", async () => {
    const [good, bad] = [scratchFile("name\na\nb\n"), scratchFile("name\nc,d\n")];
    const error = coded("ERR_INVALID_LINE", {
      path: bad,
      line: 2,
      message: expect.stringContaining(`'${bad}': line 2 `),
    });
    await expect(StringVec.readLines([good, bad], options)).rejects.toThrow(error);
    const heard = [];
    await StringVec.readLines([bad, good], { ...options, onInvalid: (each) => heard.push(each) });
    expect(heard).toEqual([error]);
    await expect(StringVec.readLines([good, Buffer.from("PK\x03\x04")])).rejects.toThrow(
      /^source\[1\]: the input is a zip/,
    );
    await expect(StringVec.readLines([good, good], { maxBytes: 14 })).rejects.toThrow(
      coded("ERR_CAPACITY", { path: good, line: 2 }),
    );
  });

  test("a stream that fails while it waits fails the read in its turn, and the rest are closed", async () => {
    const [slow, last] = [new PassThrough(), new PassThrough()];
    const missing = createReadStream(join(scratchFolder(), "missing"));
    missing.on("close", () => slow.end("a"));
    await expect(StringVec.readLines([slow, missing, last])).rejects.toThrow(coded("ENOENT"));
    expect(last.destroyed).toBe(true);
  });

  test("what a callback throws comes back as it is", async () => {
    const thrown = Object.assign(new Error("mine"), { code: "ERR_CAPACITY" });
    const onProgress = () => {
      throw thrown;
    };
    await expect(StringVec.readLines([Buffer.from("a")], { onProgress })).rejects.toBe(thrown);
    expect(thrown.message).toBe("mine");
  });
});

test("sets, interners and frozen sets write their keys as lines", async () => {
  const keys = ["\ufeffmark", ...Array.from({ length: 5000 }, (_, i) => `\uffee${"key ".repeat(i % 9)}${i}`)];
  const [path, frozen] = ["lines", "frozen"].map((name) => join(scratchFolder(), name));
  const set = StringSet.from(["gone", ...keys]);
  set.delete("gone");
  await FrozenSet.write(frozen, keys);
  for (const source of [set, Interner.from(keys), FrozenSet.open(frozen)]) {
    const expected = [...source];
    const writing = source.writeLines(path, { compress: "gzip" });
    source.dispose();
    await writing;
    expect((await StringVec.readLines(path)).toArray()).toEqual(expected);
  }
  await FrozenSet.write(frozen, ["a", "b\n"]);
  for (const source of [StringSet.from(["a", "b\n"]), opened(frozen)])
    await expect(source.writeLines(path)).rejects.toThrow(coded("ERR_NOT_A_LINE", { line: 2 }));
});
