import {
  chmodSync,
  createWriteStream,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { PassThrough, Writable } from "node:stream";
import fc from "fast-check";
import { StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile, scratchFolder } from "../support/files";
import { isWindows, runNode } from "../support/process";
import { text } from "../support/strings";

const many = () =>
  StringVec.from(Array.from({ length: 100_000 }, (_, i) => `line ${i}`)).push("x".repeat(3 << 20));

test("what is written reads back the same, a leading U+FEFF included", async () => {
  const path = scratchFile("old");
  await fc.assert(
    fc.asyncProperty(fc.array(text), async (lines) => {
      await StringVec.from(lines).writeLines(path);
      expect([...(await StringVec.readLines(path, { encoding: "utf-8" }))]).toEqual(lines);
    }),
    { numRuns: 40, examples: [[["\ufeffa", "\ufeffb"]]] },
  );
});

test("it writes the vector as it was, with progress, though that is disposed meanwhile", async () => {
  const vec = many();
  const expected = `${vec.join("\n")}\n`;
  const path = join(scratchFolder(), "new.txt");
  const reports = [];
  const writing = vec.writeLines(createWriteStream(path), { onProgress: (report) => reports.push(report) });
  vec.set(0, "changed").dispose();
  await writing;
  expect(readFileSync(path, "utf8") === expected).toBe(true);
  expect(reports.at(-1)).toEqual({ bytes: expected.length, totalBytes: expected.length, lines: 100_001 });
});

test("a line break or a null is refused before anything is written", async () => {
  const path = scratchFile("old");
  for (const bad of ["a\nb", "a\r", null]) {
    const vec = StringVec.from(["fine", bad], { nullable: true });
    await expect(vec.writeLines(path)).rejects.toThrow(coded("ERR_NOT_A_LINE", { line: 2 }));
  }
  expect(readFileSync(path, "utf8")).toBe("old");
});

test("an aborted write leaves the old file, and nothing beside it", async () => {
  const path = scratchFile("old");
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) };
  await expect(many().writeLines(path, options)).rejects.toThrow("enough");
  expect([readFileSync(path, "utf8"), readdirSync(dirname(path))]).toEqual(["old", ["file.txt"]]);
});

test.skipIf(isWindows)("a link is followed, and permissions are kept", async () => {
  const path = scratchFile("old");
  const folder = dirname(path);
  const vec = StringVec.from(["new"]);
  chmodSync(path, 0o640);
  for (const target of ["file.txt", "absent.txt"]) {
    symlinkSync(target, join(folder, `to-${target}`));
    await vec.writeLines(join(folder, `to-${target}`));
    expect([
      lstatSync(join(folder, `to-${target}`)).isSymbolicLink(),
      readFileSync(join(folder, target), "utf8"),
    ]).toEqual([true, "new\n"]);
  }
  expect(statSync(path).mode & 0o777).toBe(0o640);
});

test("errors name the path", async () => {
  const [folder, vec] = [dirname(scratchFile("")), StringVec.from(["new"])];
  await expect(vec.writeLines(folder)).rejects.toThrow(coded("EISDIR"));
  await expect(vec.writeLines(join(folder, "no/such.txt"))).rejects.toThrow(/ENOENT.*such\.txt/);
});

test("a stream is ended unless it is asked not to be or is standard output, and its errors are passed on", async () => {
  const vec = StringVec.from(["a"]);
  const open = new PassThrough();
  await vec.writeLines(open, { end: false });
  expect([open.writableEnded, String(open.read())]).toEqual([false, "a\n"]);
  const chunks = [];
  await vec.writeLines(new WritableStream({ write: (chunk) => void chunks.push(chunk) }));
  expect(String(Buffer.concat(chunks))).toBe("a\n");
  const broken = new Writable({ write: (_chunk, _encoding, done) => done(new Error("disk full")) });
  await expect(vec.writeLines(broken)).rejects.toThrow("disk full");
  const script =
    'require("strcell").StringVec.from(["a"]).writeLines(process.stdout).then(() => console.log("b"))';
  expect(runNode(["-e", script]).stdout).toBe("a\nb\n");
});
