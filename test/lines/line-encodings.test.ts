import { Readable } from "node:stream";
import * as zlib from "node:zlib";
import { TextDecoder } from "@exodus/bytes/encoding.js";
import fc from "fast-check";
import { StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { cut } from "../support/files";
import { inFreshProcess, isEmulated } from "../support/process";

const read = async (chunks, options) => [...(await StringVec.readLines(Readable.from(chunks), options))];
const hex = (text) => Buffer.from(text, "hex");

test("a bad sequence at the end of a chunk repeats no line", async () => {
  const chunks = [Buffer.from("a\n".repeat(3000)), hex("8130"), Buffer.from("\n"), Buffer.from("b\n")];
  const lines = await read(chunks, { encoding: "gb18030", lossy: true });
  expect([lines.length, ...lines.slice(-2)]).toEqual([3002, "\ufffd0", "b"]);
});

// Parts of characters, good and bad. No run of them spells U+FFFD, so in the decoded whole it marks a fault.
const common = "0a 0a 0d 7c 61 30 80 ff";
const parts = {
  gb18030: `${common} 81 8130 813081 81308130 90308130 8431a5 fe39 a1`,
  gbk: `${common} 81 8130 813081 a1 fe`,
  big5: `${common} 81 88 8862 a4 a3 c8 fe`,
  "euc-jp": `${common} 8e 8f 8fa1 8fb0 a1 a4 a9 fe`,
  "euc-kr": `${common} 81 a1 b0 c9 fe`,
  shift_jis: `${common} 81 82 85 a0 ef fc`,
  "iso-2022-jp": `${common} 1b 1b24 1b28 1b2428 1b2442 1b2442 1b2842 1b284a 1b2849 1b2640 2422 2f 5c 0e`,
  "utf-16le": "0a00 0a00 7c00 6100 3ed8 80dd d8 0a",
  "utf-16be": "000a 000a 007c 0061 d83e dd80 d8 0a",
  "windows-1253": `${common} aa d2`,
};

test.each(Object.entries(parts))(
  "any bytes in %s, cut anywhere, read as the whole",
  async (encoding, all) => {
    // The first bytes are held to look for a signature, so only later cuts reach the decoder.
    const unit = { "utf-16le": "6100", "utf-16be": "0061" }[encoding] ?? "6161";
    const head = hex(unit.repeat(200));
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.constantFrom(...all.split(" ")), { maxLength: 40, size: "max" }),
        fc.array(fc.constantFrom(1, 1, 2, 3, 9, 17), { minLength: 1 }),
        fc.constantFrom(undefined, "|"),
        async (picked, sizes, delimiter) => {
          const body = hex(picked.join(""));
          const whole = Buffer.concat([head, body]);
          const chunks = [head];
          for (let at = 0; at < body.length; at += chunks.at(-1).length)
            chunks.push(body.subarray(at, at + sizes[chunks.length % sizes.length]));
          const decoder = new TextDecoder(encoding);
          const lines = (decoder.decode(whole, { stream: true }) + decoder.decode()).split(
            delimiter ?? /\r\n?|\n/,
          );
          if (lines.at(-1) === "") lines.pop();
          expect(await read(chunks, { encoding, delimiter, lossy: true })).toEqual(lines);

          const strictly = async (source) => {
            const faults = [];
            const onInvalid = ({ line }) => faults.push({ line });
            return { kept: await read(source, { encoding, delimiter, onInvalid }), faults };
          };
          const { kept, faults } = await strictly(chunks);
          expect(kept).toEqual(lines.filter((line) => !line.includes("\ufffd")));
          expect(faults.map(({ line }) => line)).toEqual(
            lines.flatMap((line, index) => (line.includes("\ufffd") ? [index + 1] : [])),
          );
          expect(await strictly([whole])).toEqual({ kept, faults });
        },
      ),
      { numRuns: isEmulated ? 15 : 150 },
    );
  },
);

test("ISO-2022-JP keeps its state across a fault", () => {
  const options = { encoding: "iso-2022-jp", onInvalid() {} };
  expect([...StringVec.fromLines(hex("1b284a800a5c"), options)]).toEqual(["¥"]);
  expect([...StringVec.fromLines(hex("1b244224221b2842800a61"), options)]).toEqual(["a"]);
});

test.each([
  ["gb18030", "8431a4370a81200a37"],
  ["gbk", "8431a4370a81200a37"],
  ["utf-16le", "fdff0a003ed80a003700"],
  ["utf-16be", "fffd000ad83e000a0037"],
])("in %s a true U+FFFD is no fault, even beside one", async (encoding, bytes) => {
  for (const size of [1, 3, 1000]) {
    const faults = [];
    const onInvalid = ({ line }) => faults.push(line);
    const padding = Buffer.alloc(300, encoding.startsWith("utf") ? hex("2020") : " ");
    const lines = await read(cut(Buffer.concat([padding, hex(bytes)]), size), { encoding, onInvalid });
    expect([lines.map((line) => line.at(-1)), faults]).toEqual([["\ufffd", "7"], [2]]);
  }
});

test.each([
  ["windows-949", "8c63", "똠"],
  ["big5", "9def", "嘅"],
])("%s is decoded as the Encoding Standard says", async (encoding, bytes, text) => {
  expect(await read([hex(bytes)], { encoding })).toEqual([text]);
});

test("the decoder is loaded only for another encoding than UTF-8", () => {
  const loaded = inFreshProcess(({ StringVec }, _, require) =>
    [undefined, "utf8", "latin1"].map((encoding) => {
      StringVec.fromLines(Buffer.from("\u00e9"), { encoding });
      return Object.keys(require.cache).some((path) => path.endsWith("decoders.js"));
    }),
  );
  expect(loaded).toEqual([false, false, true]);
});

test("strings are text, whatever they start with", async () => {
  for (const first of ["\ufffeab", "PK\x03\x04", "\x1f\x8b", "BZh91AY&SY"])
    expect(await read([`${first}\ncd\n`])).toEqual([first, "cd"]);
  expect(await read(["\ufeffa\né"], { encoding: "shift_jis" })).toEqual(["a", "é"]);
  const broken = ["a\n\ud83e", "b\udd80\udd80\nc\ud83e"];
  await expect(read(broken)).rejects.toEqual(coded("ERR_INVALID_UTF16", { line: 2 }));
  expect(await read(broken, { lossy: true })).toEqual(["a", "\ufffdb\ufffd\ufffd", "c\ufffd"]);
});

test("a NUL in a line is an error, unless a mark or the encoding option says what the bytes are", async () => {
  for (const text of ["./one\0", "./one\0./two\0", "key\0value", "./name\0".repeat(1e5)]) {
    const bytes = Buffer.from(text);
    for (const options of [{}, { lossy: true }, { onInvalid() {} }]) {
      const error = await read([bytes], options).catch((thrown) => thrown);
      expect(error).toEqual(coded("ERR_NOT_TEXT", { line: 1 }));
      for (const option of ["encoding", "delimiter"]) expect(error.message).toContain(option);
    }
    expect((await read([bytes], { delimiter: "\0" })).join("\0")).toBe(text.replace(/\0$/, ""));
    expect(await read([bytes], { encoding: "utf-8" })).toEqual([text]);
    expect(await read([Buffer.from(`\ufeff${text}`)])).toEqual([text]);
  }
});

/** A frame of one raw block, "a\n". The header starts with its flags. */
const zstdFrame = (header) => hex(`28b52ffd${header}110000610a`);
const withWindow = (log) => zstdFrame(`00${((log - 10) << 3).toString(16)}`);

test.runIf(zlib.createZstdDecompress)(
  "zstd is read up to its largest window, and true causes are named",
  async () => {
    const largest = ["arm", "ia32"].includes(process.arch) ? 28 : 31;
    for (let log = 27; log <= largest; log++) expect(await read([withWindow(log)])).toEqual(["a"]);
    await expect(read([withWindow(32)])).rejects.toEqual(
      coded("ERR_CAPACITY", { message: expect.stringContaining("window of more than") }),
    );
    await expect(read([zstdFrame("015007")])).rejects.toEqual(
      coded("ERR_NOT_TEXT", { message: expect.stringContaining("needs a dictionary") }),
    );
  },
);
