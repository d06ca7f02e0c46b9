import { openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { FrozenMap, SharedMap } from "strcell";
import { expect, onTestFinished, test } from "vitest";
import { scratchFile, scratchFolder } from "../support/files";
import { frozenBytes, frozenFile, numbered, opened } from "../support/frozen";
import { isWindows, root } from "../support/process";
import { onTerminal, strcell } from "./command";

test("freeze reads a file or standard input, and says nothing off a terminal", () => {
  const [first, second] = ["1", "2"].map((name) => join(scratchFolder(), name));
  expect(strcell(["freeze", scratchFile("b\r\n\r\na\r\nb"), first])).toMatchObject({
    status: 0,
    stdout: "",
    stderr: "",
  });
  const input = Buffer.from("\xe9\n\n", "latin1");
  expect(strcell(["freeze", "-", second], { input })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("line 1"),
  });
  strcell(["freeze", "--skip-empty", "--encoding=windows-1252", "-", second], { input });
  expect([[...opened(first)], [...opened(second)]]).toEqual([["", "a", "b"], ["é"]]);
});

test.skipIf(isWindows)("a folder on standard input is no empty list", () => {
  const stdio = [openSync(scratchFolder(), "r"), "pipe", "pipe"];
  expect(strcell(["freeze", "-", scratchFile("")], { stdio })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("EISDIR"),
  });
});

test("freeze draws a bar on a terminal, and clears it", () => {
  const { stderr } = onTerminal(["freeze", scratchFile("a\n"), join(scratchFolder(), "out")]);
  expect(stderr).toMatch(/^\rreading \[#+\] 100%.*\rsorting 1 keys.*\rwriting \[#+\] 100% 1 keys.*\r.\[K$/s);
});

test.each([
  ["frozen-v1/set.frozen", "FrozenSet", 3005],
  ["frozen-v1/bytes-map.frozen", "FrozenMap with bytes values", 5],
  ["v1/vec.strcell", "snapshot of StringVec", 6],
  ["v1/number-map.strcell", "snapshot of StringMap with number values", 5],
])("inspect describes %s", (name, kind, count) => {
  const path = join(root, "test/fixtures", name);
  const stdout = `kind: ${kind}\nversion: 1\ncount: ${count}\nsize: ${readFileSync(path).length} bytes\nverified: yes\n`;
  expect(strcell(["inspect", path])).toMatchObject({ status: 0, stdout });
});

test("a damaged file exits with 1, and a mistyped command with 2", async () => {
  const snapshot = readFileSync(join(root, "test/fixtures/v1/set.strcell"));
  for (const bytes of [
    (await frozenBytes(numbered(9000))).fill(7, 5000, 5002),
    snapshot.fill(99, 12, 13),
    "text",
  ]) {
    expect(strcell(["inspect", scratchFile(bytes)])).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("damaged"),
    });
  }
  for (const args of [
    [],
    ["thaw"],
    ["freeze", "one"],
    ["freeze", "-", scratchFolder()],
    ["inspect", "--fast", "file"],
  ]) {
    expect(strcell(args)).toMatchObject({ status: 2, stderr: expect.stringContaining("--help") });
  }
});

test("freeze takes the options for reading lines as flags, and its errors name those", () => {
  const output = join(scratchFolder(), "out");
  const input = "header\0# note\0x\t B \0short\0\0y\ta\0";
  const flags =
    "--delimiter \\0 --skip-lines 1 --comment # --field 1 --separator \\t --trim --lower-case --skip-empty".split(
      " ",
    );
  const run = (...args) => strcell(["freeze", "-", output, ...args], { input });
  expect(run(...flags)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/line 4 /),
  });
  expect(run(...flags, "--skip-invalid")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("line 4"),
  });
  expect([...opened(output)]).toEqual(["a", "b"]);
  expect(run("--field", "x")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("field"),
  });
});

test("freeze makes a ranked map of several tables, and list prints it", () => {
  const output = join(scratchFolder(), "out");
  const inputs = [scratchFile('word,n\nab,1\n"a\tb",2\n'), "-"];
  const flags = "--format csv --field word --value-field n --values number --ranked --max-memory 1M".split(
    " ",
  );
  expect(strcell(["freeze", ...flags, ...inputs, output], { input: "n;word\n0.5;c\n3;ab" })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/1 of 4 values gave way to a later one.*--sum/),
  });
  expect(strcell(["inspect", output]).stdout).toContain("version: 2");
  expect(strcell(["list", output]).stdout).toBe('"a\\tb"\t2\nab\t3\nc\t0.5\n');
  expect(strcell(["list", output, "--prefix", "ab"]).stdout).toBe("ab\t3\n");
  strcell(["freeze", "--decode", "hex", "-", output], { input: "FF01\n00\nff00" });
  expect(strcell(["list", output, "--prefix", "FF"]).stdout).toBe("ff00\nff01\n");
  expect(strcell(["freeze", "--ranked", "-", output])).toMatchObject({ status: 2 });
});

test("freeze leaves a last file that is not frozen as it is", () => {
  const logs = [scratchFile("a\n"), scratchFile("b\n")];
  expect(strcell(["freeze", ...logs])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("not a frozen file"),
  });
  expect(readFileSync(logs[1], "utf8")).toBe("b\n");
});

test("freeze --sum adds up each key's values, and keeps the old file after a short input", () => {
  const output = join(scratchFolder(), "out");
  const run = (input, ...flags) =>
    strcell(["freeze", "--sum=1", "--ranked", ...flags, "-", output], { input });
  expect(run("b 1\na 2\nb 3\n")).toMatchObject({ status: 0, stderr: "" });
  expect([run("").status, run("a 1", "--value-field=1").status]).toEqual([1, 2]);
  expect(opened(output, FrozenMap).top(2)).toEqual([
    ["b", 4],
    ["a", 2],
  ]);
});

test("list and inspect show JSON values", async () => {
  const path = await frozenFile(
    [
      ["a", { list: [1, "x\n"] }],
      ["b", "text"],
    ],
    { values: "json" },
  );
  expect(strcell(["list", path]).stdout).toBe('a\t{"list":[1,"x\\n"]}\nb\t"text"\n');
  expect(strcell(["inspect", path]).stdout).toContain("FrozenMap with json values");
});

test.each([
  ["text", ["lock:a\tb", "other"], "lock:", '"lock:a\\tb"'],
  ["bytes", [Uint8Array.of(255, 1), Uint8Array.of(1)], "ff", "ff01"],
])("list and delete take a shared map of %s that is in use", async (type, keys, prefix, listed) => {
  const path = join(scratchFolder(), "map");
  const map = SharedMap.open(path, {
    values: "number",
    maxBytes: 1 << 20,
    keys: type === "bytes" ? type : undefined,
  });
  onTestFinished(() => map.dispose());
  for (const key of keys) map.set(key, 5);
  expect(strcell(["list", path, "--prefix", prefix]).stdout).toBe(`${listed}\t5\n`);
  expect(strcell(["delete", path, listed])).toMatchObject({ status: 0, stdout: "", stderr: "" });
  expect([...map.keys()]).toEqual([keys[1]]);
  expect(strcell(["delete", path, listed])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("has no key"),
  });
  expect(strcell(["delete", await frozenFile(["a"]), "a"]).stderr).toContain(
    "not a shared map, but a frozen file",
  );
});

test("list prints no two keys alike", () => {
  const output = join(scratchFolder(), "out");
  const input = 'a\nb|"a\\nb"|! c';
  strcell(["freeze", "--delimiter=|", "--comment=!", "--trim", "--trim", "-", output], { input });
  const lines = strcell(["list", output]).stdout.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toEqual(['"a\\nb"', "a\nb"]);
});

test("freeze keeps the old list after a bad download, and otherwise gives the counts", () => {
  const output = join(scratchFolder(), "out");
  const run = (input, ...flags) => strcell(["freeze", "--format=hosts", ...flags, "-", output], { input });
  run("a.example\nb.example\n");
  expect(run("")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/0 keys.*--min-size/),
  });
  expect(run("<html>\n").status).toBe(1);
  expect(run("<html>\n", "--skip-invalid")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no line is valid"),
  });
  expect(strcell(["list", output]).stdout).toBe("a.example\nb.example\n");
  expect(run("0.0.0.0 a b c\n<p>&lt;b\n", "--skip-invalid").stderr).toMatch(
    /"<p>&lt;b".*\n.*1 invalid line was skipped\n.*has 3 keys, and had 2\n$/,
  );
});
