import { Readable } from "node:stream";
import * as zlib from "node:zlib";
import fc from "fast-check";
import { StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { isEmulated } from "../support/process";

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
    // The first 4,096 bytes are held to tell the encoding, so only later cuts reach the decoder.
    const unit = { "utf-16le": "6100", "utf-16be": "0061" }[encoding] ?? "6161";
    const head = hex(unit.repeat(2048));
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
            const onInvalid = ({ line, offset }) => faults.push({ line, offset });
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
  ["gb18030", "8431a4370a81200a", "\ufffd", 5],
  ["utf-16le", "fdff0a003ed80a00", "\ufffd", 4],
  ["iso-2022-jp", "610a1b2442ff", "a", 5],
])(
  "in %s a fault is placed at its first byte, and a true U+FFFD is none",
  (encoding, bytes, kept, offset) => {
    const offsets = [];
    const lines = StringVec.fromLines(hex(bytes), {
      encoding,
      onInvalid: (error) => offsets.push(error.offset),
    });
    expect([[...lines], offsets]).toEqual([[kept], [offset]]);
  },
);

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
