import { createReadStream, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { createInterface } from "node:readline";
import { PassThrough, Readable, Writable } from "node:stream";
import zlib from "node:zlib";
import fc from "fast-check";
import { StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { cut, scratchFile } from "../support/files";
import { frozenBytes } from "../support/frozen";
import { inFreshProcess } from "../support/process";

const read = async (source, options) => (await StringVec.readLines(source, options)).toArray();
const notText = (pattern) => coded("ERR_NOT_TEXT", { message: expect.stringMatching(pattern) });
const text = "a\n\nwörld\n";

test.each([
  ["a FileHandle", (file) => file],
  ["its web stream", (file) => file.readableWebStream()],
  ["its readLines()", (file) => file.readLines()],
  ["a readline.Interface", () => createInterface(Readable.from([text]))],
  ["a Blob", () => new Blob([text])],
  ["a Response", () => new Response(text)],
  ["a Uint8Array", () => Buffer.from(text)],
])("%s is a source", async (_, sourceOf) => {
  const file = await open(scratchFile(text));
  expect(await read(sourceOf(file))).toEqual(["a", "", "wörld"]);
  await file.close();
});

test.each([
  ["Node", (chunks) => Readable.from(chunks)],
  ["web", (chunks) => new Blob(chunks).stream()],
])("a %s stream that has been read is not taken for an empty list", async (_, streamOf) => {
  const stream = streamOf([text]);
  await read(stream);
  await expect(read(stream)).rejects.toThrow(/read to its end already/);
  expect(await read(streamOf([]))).toEqual([]);
});

test("a stream that fails after its options were refused does not end the process", () => {
  const code = inFreshProcess(({ StringVec }, _, require) => {
    const stream = require("node:fs").createReadStream("no such file");
    const refusal = StringVec.readLines(stream, { field: -1 }).catch((error) => error.code);
    return new Promise((resolve) => stream.on("close", () => resolve(refusal)));
  });
  expect(code).toBe("ERR_OUT_OF_RANGE");
});

test("the body of a failed Response is not taken for the list", async () => {
  await expect(read(new Response("Not found", { status: 404 }))).rejects.toEqual(notText(/404/));
});

test("strings with no line ending between them are an error that names fromAsync", async () => {
  await expect(read(Readable.from(["a", "b"]))).rejects.toThrow(
    coded("ERR_INVALID_ARG_TYPE", { message: expect.stringContaining("fromAsync") }),
  );
  expect(await read(Readable.from(["a", ""]))).toEqual(["a"]);
  expect(await read(Readable.from(["a", "\nb"]))).toEqual(["a", "b"]);
  expect(
    await read(createReadStream(scratchFile("one line"), { encoding: "utf8", highWaterMark: 2 })),
  ).toEqual(["one line"]);
});

const compressors = Object.entries({ gzip: zlib.gzipSync, zstd: zlib.zstdCompressSync }).filter(
  ([, compress]) => compress,
);

test.each(compressors)(
  "%s: several members read whole, and a cut or damaged stream never reads as less",
  async (name, compress) => {
    const member = fc.tuple(fc.string({ unit: fc.constantFrom(..."ab\né") }), fc.constantFrom(1, 30_000));
    await fc.assert(
      fc.asyncProperty(
        fc.array(member, { minLength: 1, maxLength: 3 }),
        fc.integer({ min: 1, max: 300 }),
        fc.nat(),
        async (members, size, place) => {
          const texts = members.map(([part, count]) => `${part.repeat(count)}\n`);
          const packed = texts.map((each) => compress(each));
          const bytes = Buffer.concat(packed);
          expect(
            (await StringVec.readLines(cut(bytes, size))).join("\n") === texts.join("").slice(0, -1),
          ).toBe(true);
          const lost = 1 + (place % (packed.at(-1).length - 4));
          await expect(read(cut(bytes.subarray(0, -lost), size))).rejects.toEqual(
            notText(`${name} data is cut off`),
          );
          for (const tail of ["more text\n", "\0\0\0\0more\n"])
            await expect(read(cut(Buffer.concat([bytes, Buffer.from(tail)]), size))).rejects.toEqual(
              notText("damaged"),
            );
          bytes[4 + (place % (bytes.length - 4))] ^= 0x55;
          await StringSet.readLines(bytes, { lossy: true, encoding: "utf-8" }).catch((error) =>
            expect(error).toEqual(notText(name)),
          );
        },
      ),
      { numRuns: 40 },
    );
  },
);

test("a compressed read passes on the reader's own errors, and stops at an abort", async () => {
  const bytes = zlib.gzipSync(Buffer.concat([Buffer.from("a\n\xff\n", "latin1"), Buffer.alloc(2e7, "b\n")]));
  await expect(read(bytes)).rejects.toEqual(coded("ERR_INVALID_UTF8", { line: 2 }));
  const controller = new AbortController();
  await expect(
    read(bytes, { signal: controller.signal, onInvalid: () => controller.abort("stop") }),
  ).rejects.toBe("stop");
});

test("writeLines compresses, and takes a delimiter", async () => {
  const vec = StringVec.from(["a\nb", "", "c"]);
  const [path, stream] = [scratchFile(""), new PassThrough()];
  for (const destination of [path, stream])
    await vec.writeLines(destination, { compress: "gzip", delimiter: "\0" });
  expect(zlib.gunzipSync(readFileSync(path)).toString()).toBe("a\nb\0\0c\0");
  expect(await read(stream, { delimiter: "\0" })).toEqual(vec.toArray());
  expect(StringVec.fromLines(readFileSync(path), { delimiter: "\0" })).toEqual(vec);
  await expect(vec.writeLines(path, { delimiter: "c" })).rejects.toEqual(
    coded("ERR_NOT_A_LINE", { line: 3 }),
  );
  const onProgress = () => expect.unreachable("stop");
  await expect(vec.writeLines(path, { compress: "gzip", delimiter: ";", onProgress })).rejects.toThrow(
    "stop",
  );
  expect(await read(path, { delimiter: "\0" })).toEqual(vec.toArray());
});

test.each([
  ["zip", () => "PK\x03\x04\x14\0"],
  ["tar", () => `${"list.txt".padEnd(257, "\0")}ustar\x0000`],
  ["xz", () => "\xfd7zXZ\0\0"],
  ["bzip2", () => "BZh91AY&SY"],
  ["snapshot", () => StringVec.from(["a"]).serialize()],
  ["frozen", () => frozenBytes(["a"])],
])("a %s file is refused by name, whatever the options, and inside gzip", async (name, make) => {
  const bytes = Buffer.from(await make(), "latin1");
  for (const options of [{}, { lossy: true }, { encoding: "latin1" }, { delimiter: "\0", onInvalid() {} }]) {
    for (const source of [bytes, zlib.gzipSync(bytes)])
      await expect(read(cut(source, 1), options)).rejects.toEqual(notText(name));
  }
});

test("fromLines takes gzip with padding, and refuses it cut off or with more after it", () => {
  const packed = zlib.gzipSync("a\n");
  expect([...StringVec.fromLines(Buffer.concat([packed, packed, Buffer.alloc(9)]))]).toEqual(["a", "a"]);
  for (const bytes of [packed.subarray(0, -1), Buffer.concat([packed, Buffer.from("\0\0more")])])
    expect(() => StringVec.fromLines(bytes)).toThrow(notText("cut off or damaged"));
});

test("a stream that is stalled, ended or failing never hangs a call, or loses its error", async () => {
  const vec = StringVec.from(["a"]);
  const failing = new Writable({ write: (_, __, done) => setTimeout(done, 5, new Error("disk full")) });
  await expect(vec.writeLines(failing, { end: false })).rejects.toThrow("disk full");
  await expect(vec.writeLines(new PassThrough().end())).rejects.toThrow("has been ended");
  await expect(
    vec.writeLines(new TransformStream().writable, { signal: AbortSignal.timeout(20) }),
  ).rejects.toThrow(/timeout/);

  const cancelled = [];
  for (const signal of [AbortSignal.timeout(20), AbortSignal.abort()])
    await expect(
      read(new ReadableStream({ cancel: () => void cancelled.push(signal) }), { signal }),
    ).rejects.toThrow();
  expect(cancelled).toHaveLength(2);
  const closed = createInterface(Readable.from([]));
  closed.close();
  await expect(read(closed)).rejects.toThrow("has closed");
});

test("a field is not taken for a JSON value, since nothing would check it", async () => {
  await expect(StringMap.readLines(Buffer.from("a {"), { valueField: 1, values: "json" })).rejects.toThrow(
    "options.values",
  );
});
