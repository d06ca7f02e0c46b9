import { execFileSync } from "node:child_process";
import { open, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile, scratchFolder } from "../support/files";
import { isLinux } from "../support/process";

const utf16be = (text) => Buffer.from(text, "utf16le").swap16();
const withTable = (table) => (text) =>
  Buffer.from([...text].flatMap((char) => table[char] ?? char.charCodeAt(0)));
const unicode = ["a", " ", "é", "€", "🦀", "\u0a0d", "\u2028"];

// Each is a name, the characters to use, an encoder, and the option that the form needs.
const forms = [
  ["UTF-8", unicode, (text) => Buffer.from(text)],
  ["UTF-8 with a mark", [...unicode, "a\ufeff", "\0"], (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16LE with a mark", [...unicode, "a\ufeff"], (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16BE with a mark, whatever the option says", unicode, (text) => utf16be(`\ufeff${text}`), "latin1"],
  ["UTF-16LE", unicode, (text) => Buffer.from(text, "utf16le"), "utf16le"],
  ["UTF-16BE", unicode, utf16be, "utf-16be"],
  ["windows-1252", ["a", "é", "€"], withTable({ "€": 0x80 }), "windows-1252"],
  ["Shift JIS", ["a", "あ", "表"], withTable({ あ: [0x82, 0xa0], 表: [0x95, 0x5c] }), "shift_jis"],
];

function* cut(bytes, sizes) {
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = sizes[turn % sizes.length];
    yield bytes.subarray(at, at + size);
    at += size;
  }
}

const chunkSizes = fc.array(fc.constantFrom(1, 2, 3, 7, 100, 4097), { minLength: 1 });
const read = async (chunks, options) => [...(await StringVec.readLines(Readable.from(chunks), options))];

test.each(forms)(
  "%s gives the same lines with any ending, however it is cut",
  async (_, chars, encode, encoding) => {
    const line = fc.string({ unit: fc.constantFrom(...chars), maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(
        fc.array(line),
        fc.constantFrom(1, 150),
        fc.constantFrom("\n", "\r\n", "\r"),
        fc.boolean(),
        chunkSizes,
        async (few, copies, ending, endsLast, sizes) => {
          const lines = Array(copies).fill(few).flat();
          const hasLastEnding = lines.length > 0 && (endsLast || lines.at(-1) === "");
          const bytes = encode(lines.join(ending) + (hasLastEnding ? ending : ""));
          expect(await read(cut(bytes, sizes), { encoding })).toEqual(lines);
          expect([...StringVec.fromLines(bytes, { encoding, skipEmpty: true })]).toEqual(
            lines.filter(Boolean),
          );
        },
      ),
      { numRuns: 40 },
    );
  },
);

const padding = "0123456789\r\n".repeat(700);
const faults = [
  ["UTF-8", Buffer.from(`${padding}caf\xe9\n`, "latin1"), undefined, "ERR_INVALID_UTF8", padding.length + 3],
  [
    "UTF-8 cut short",
    Buffer.from(`${padding}caf\xc3`, "latin1"),
    undefined,
    "ERR_INVALID_UTF8",
    padding.length + 3,
  ],
  [
    "UTF-16",
    Buffer.from(`\ufeff${padding}caf\ud800\n`, "utf16le"),
    undefined,
    "ERR_INVALID_UTF16",
    undefined,
  ],
  ["Shift JIS", Buffer.from(`${padding}caf\x82`, "latin1"), "shift_jis", "ERR_INVALID_UTF8", undefined],
];

test.each(faults)(
  "bad %s names its line and the cure, however it is cut",
  async (_, bytes, encoding, code, offset) => {
    for (const size of [1, 5, 4096, 1 << 20]) {
      const error = await read(cut(bytes, [size]), { encoding }).catch((thrown) => thrown);
      expect(error).toEqual(coded(code, { line: 701, option: "encoding" }));
      expect(error.offset).toBe(offset);
      expect(error.message).toMatch(/line 701.*encoding option/);
      expect((await read(cut(bytes, [size]), { encoding, lossy: true })).at(-1)).toMatch(/^caf.$/u);
    }
  },
);

test("UTF-16 without a mark, and UTF-32, are refused rather than misread", () => {
  for (const text of ["first\nsecond\n", "первый\r\nвторой\r\n"]) {
    for (const bytes of [Buffer.from(text, "utf16le"), utf16be(text)])
      expect(() => StringVec.fromLines(bytes)).toThrow(
        coded("ERR_NOT_TEXT", { message: expect.stringContaining("encoding option") }),
      );
  }
  expect(() => StringVec.fromLines(Uint8Array.of(0xff, 0xfe, 0, 0, 97, 0, 0, 0))).toThrow("UTF-32");
  expect(() => StringVec.fromLines(Buffer.from("a"), { encoding: "klingon" })).toThrow(RangeError);
});

test("a URL, a web stream and a stream of strings are sources too", async () => {
  expect([...(await StringVec.readLines(pathToFileURL(scratchFile("a\nb"))))]).toEqual(["a", "b"]);
  expect([...(await StringVec.readLines(new Blob(["a\nb"]).stream()))]).toEqual(["a", "b"]);
  expect(await read(["a\r", "\n\ud83e", "\udd80"])).toEqual(["a", "🦀"]);
  await expect(StringVec.readLines(scratchFolder())).rejects.toThrow(coded("EISDIR"));
  await expect(StringVec.readLines(new Set(["a"]))).rejects.toThrow(TypeError);
});

test("progress rises to the size of the file, and aborting stops the read", async () => {
  const path = scratchFile("0123456\n".repeat(400_000));
  const reports = [];
  await StringVec.readLines(path, { onProgress: (report) => reports.push(report) });
  expect(reports.length).toBeGreaterThan(2);
  expect(reports.at(-1)).toEqual({ bytes: 3_200_000, totalBytes: 3_200_000, lines: 400_000 });

  const controller = new AbortController();
  let calls = 0;
  const onProgress = () => controller.abort(new Error(`stopped at ${++calls}`));
  await expect(StringVec.readLines(path, { signal: controller.signal, onProgress })).rejects.toThrow(
    "stopped at 1",
  );
  expect(calls).toBe(1);
});

test("aborting ends the wait for a stream that has stalled, and closes it", async () => {
  const stream = new PassThrough();
  await expect(StringVec.readLines(stream, { signal: AbortSignal.timeout(5) })).rejects.toHaveProperty(
    "name",
    "TimeoutError",
  );
  expect(stream.destroyed).toBe(true);
});

test("an abort straight after the call is not lost", async () => {
  const [stream, controller] = [new PassThrough(), new AbortController()];
  const reading = StringVec.readLines([stream], { signal: controller.signal, onProgress() {} });
  controller.abort("stop");
  await expect(reading).rejects.toBe("stop");
  expect(stream.destroyed).toBe(true);
});

test("a fault ends the wait for a stream that has stalled, packed or not", async () => {
  const bytes = Buffer.from(`${padding}\xff\n`, "latin1");
  for (const start of [bytes, gzipSync(bytes)]) {
    const stream = new PassThrough();
    stream.write(start);
    await expect(StringVec.readLines(stream)).rejects.toEqual(coded("ERR_INVALID_UTF8", { line: 701 }));
    expect(stream.destroyed).toBe(true);
  }
});

describe.runIf(isLinux)("a FIFO", () => {
  const fifo = () => {
    const path = join(scratchFolder(), "fifo");
    execFileSync("mkfifo", [path]);
    return path;
  };

  test.each([
    ["", []],
    ["a\nb", ["a", "b"]],
  ])("is read from a writer that comes later: %j", async (text, lines) => {
    const path = fifo();
    const reading = StringVec.readLines(path);
    await setTimeout(20);
    await writeFile(path, text);
    expect([...(await reading)]).toEqual(lines);
  });

  test.each([false, true])(
    "that stalls holds up no file call, and gives way to an abort (writer: %s)",
    async (hasWriter) => {
      const [path, controller] = [fifo(), new AbortController()];
      const writer = hasWriter ? await open(path, "r+") : undefined;
      const { signal } = controller;
      const reads = Array.from({ length: 8 }, (_, at) =>
        StringVec[at % 2 ? "readLines" : "load"](path, { signal }).catch((error) => error),
      );
      await setTimeout(20);
      expect([...(await StringVec.readLines(scratchFile("a")))]).toEqual(["a"]);
      controller.abort("stop");
      expect(await Promise.all(reads)).toEqual(Array(8).fill("stop"));
      await writer?.close();
    },
  );
});
