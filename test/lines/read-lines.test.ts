import { PassThrough, Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile, scratchFolder } from "../support/files";

const utf16be = (text) => Buffer.from(text, "utf16le").swap16();
const withTable = (table) => (text) =>
  Buffer.from([...text].flatMap((char) => table[char] ?? char.charCodeAt(0)));
const unicode = ["a", " ", "é", "€", "🦀", "\u0a0d", "\u2028"];

// Each is a name, the characters to use, an encoder, and the option that the form needs.
const forms = [
  ["UTF-8", unicode, (text) => Buffer.from(text)],
  ["UTF-8 with a mark", [...unicode, "\ufeff", "\0"], (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16LE with a mark", [...unicode, "\ufeff"], (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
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
    2 * padding.length + 8,
  ],
  [
    "Shift JIS",
    Buffer.from(`${padding}caf\x82`, "latin1"),
    "shift_jis",
    "ERR_INVALID_UTF8",
    padding.length + 3,
  ],
];

test.each(faults)(
  "bad %s names its line and the cure, however it is cut",
  async (_, bytes, encoding, code, offset) => {
    for (const size of [1, 5, 4096, 1 << 20]) {
      const error = await read(cut(bytes, [size]), { encoding }).catch((thrown) => thrown);
      expect(error).toEqual(coded(code, { line: 701, offset }));
      expect(error.message).toMatch(/line 701.*encoding option/);
      expect((await read(cut(bytes, [size]), { encoding, lossy: true })).at(-1)).toMatch(/^caf.$/u);
    }
  },
);

test("UTF-16 without a mark, and UTF-32, are refused rather than misread", () => {
  for (const text of ["one\ntwo\n", "один\r\nдва", "一\n二\n"]) {
    expect(() => StringVec.fromLines(Buffer.from(text, "utf16le"))).toThrow(
      /line 1.*encoding option to "utf-16le"/,
    );
    expect(() => StringVec.fromLines(utf16be(text))).toThrow(/line 1.*encoding option to "utf-16be"/);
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
