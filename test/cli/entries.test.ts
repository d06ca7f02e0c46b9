// `uniq` and `count`, and what all the verbs share.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratchFile, scratchFolder } from "../support/files";
import { numbered } from "../support/frozen";
import { isLinux, isWindows, root } from "../support/process";
import { command, onTerminal, strcell } from "./command";

/** What it prints for a success with nothing to report. */
function printed(args, input = "") {
  const { status, stdout, stderr } = strcell(args, { input });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

test("uniq keeps the order of first sight, over files, packed files and standard input", () => {
  const files = [scratchFile("c\nb\nc"), "-", scratchFile(gzipSync("a\nd\n"))];
  expect(printed(["uniq", ...files], "b\r\na\r\n")).toBe("c\nb\na\nd\n");
  expect(printed(["uniq"], "")).toBe("");
  const except = ["--except", scratchFile("B"), "--except", scratchFile("x\nD"), "--lower-case"];
  expect(printed(["uniq", ...except, ...files], "e\n")).toBe("c\ne\na\n");
  expect(printed(["uniq", "--sort", ...except, ...files], "e\n")).toBe("a\nc\ne\n");
});

test("a sum keeps every digit that is not noise, and where takes only equality", () => {
  const sums = printed(["count", "--field", "0", "--sum", "1"], "a 12345678901234.56\nb 0.1\nb 0.2\n");
  expect(sums).toBe("12345678901234.56\ta\n0.3\tb\n");
  const { status, stderr } = strcell(["count", "--format", "combined", "--where", "status>=500"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("takes FIELD=VALUE")]);
});

test.skipIf(isWindows)("uniq --sort gives the bytes of sort -u", () => {
  const line = fc.string({ unit: fc.constantFrom(...'aB "\\\t\x1bé\uffee😀'), maxLength: 5 });
  const input = `first\n${fc.sample(line, { numRuns: 3000, seed: 1 }).join("\n")}`;
  const env = { PATH: process.env.PATH, LC_ALL: "C" };
  expect(printed(["uniq", "--sort"], input)).toBe(
    spawnSync("sort", ["-u"], { input, env, encoding: "utf8" }).stdout,
  );
});

test("an entry is printed as it is, unless it would break its line", () => {
  expect(printed(["uniq", "--delimiter=|"], '"a"|b\nc|d\te')).toBe('"a"\n"b\\nc"\nd\te\n');
  expect(printed(["count", "--delimiter=|"], '"a"|b\rc|b\rc')).toBe('2\t"b\\rc"\n1\t"a"\n');
  expect(printed(["uniq", "--field=1"], "a b\na \ufeffb\n")).toBe("b\n\ufeffb\n");
  expect(printed(["uniq", "--decode=hex", "--except", scratchFile("00")], "0xFF\nff\n00")).toBe("ff\n");
});

test("with --keys bytes, lines in any encoding go out as they came, but to a terminal in hex", () => {
  const options = { input: Buffer.from("\xe9\n\x9b\n\xe9\n", "latin1"), encoding: "latin1" };
  expect(strcell(["uniq", "--sort", "--keys=bytes"], options).stdout).toBe("\x9b\n\xe9\n");
  expect(strcell(["count", "--keys=bytes"], options).stdout).toBe("2\t\xe9\n1\t\x9b\n");
  expect(onTerminal(["uniq", "--keys=bytes"], options).stdout).toBe("e9\n9b\n");
});

test("on a terminal, no control character of the input is printed, and progress is shown and cleared", () => {
  const input = "a\x1b[2J\x9b\x7f\n";
  const shown = '"a\\u001b[2J\\u009b\\u007f"\n';
  expect(onTerminal(["uniq", scratchFile(input)])).toMatchObject({
    stdout: shown,
    stderr: expect.stringMatching(/^\rreading \[#+\] 100%.*\r.\[K$/s),
  });
  expect(onTerminal(["count"], { input }).stdout).toBe(`1\t${shown}`);
  expect(strcell(["count", "no\x1b[2J"]).stderr).toContain("no\\u001b[2J");
});

test("count gives counts or sums, highest first", () => {
  const input = "b 0.1\na 7\nb 0.2\nc -1\nb 0\nc 5\n";
  expect(printed(["count", "--field=0"], input)).toBe("3\tb\n2\tc\n1\ta\n");
  expect(printed(["count", "--field=0", "--top=1"], input)).toBe("3\tb\n");
  expect(printed(["count", "--sum=1", "--top=9"], input)).toBe("7\ta\n4\tc\n0.3\tb\n");
  expect(printed(["count", "--top=0"], input)).toBe("");
  expect(strcell(["count", "--sum=1", "--skip-invalid"], { input: "a 1\nb x\n" })).toMatchObject({
    status: 0,
    stdout: "1\ta\n",
    stderr: expect.stringMatching(/left out: line 2.*\n.*1 invalid line was skipped\n$/),
  });
});

test("count finds the URLs that failed in a log and its packed predecessor", () => {
  const line = (url, statusCode) => {
    const req = { id: 1, method: "GET", url, headers: { host: "shop.example", "x.tag": "a" } };
    const res = { statusCode, headers: { etag: 'W/"2-a"' } };
    return `${JSON.stringify({ level: 30, time: 1, pid: 7, req, res, msg: "request completed" })}\n`;
  };
  const logs = [
    scratchFile(`{"level":30,"msg":"listening"}\n${line("/a", 500)}${line("/b", 200)}${line("/é", 500)}`),
    scratchFile(gzipSync(line("/é", 500) + line("/c", 503))),
  ];
  const count = (flags) => printed(["count", "--format", "jsonl", ...flags.split(" "), ...logs]);
  expect(count("--field req.url --where res.statusCode=500 --top 10")).toBe("2\t/é\n1\t/a\n");
  expect(count("--field level --where res.statusCode=200 --where res.statusCode=503")).toBe("2\t30\n");
  expect(count("--field level --where res.statusCode=500 --where req.url=/a")).toBe("1\t30\n");
  expect(count('--field ["req","headers","x.tag"]')).toBe("5\ta\n");
});

test.each([
  ["--format=csv --field=0 --header", "city,n\nOslo,1\n", "1\tOslo\n"],
  ["--format=tsv --field=who --quotes", 'who\tn\n"Lee, Ann"\t1\n', "1\tLee, Ann\n"],
  ["--format=tsv --field=who --no-quotes", 'who\tn\n"Lee, Ann"\t1\n', '1\t"Lee, Ann"\n'],
  ["--format=tsv --field=who --sum=n --decimal=,", "who\tn\na\t1.400\na\t900\n", "2300\ta\n"],
  ["--format=csv --field=who --sum=n --skip-last-rows=1", "who,n\na,1\na,2\nTotal,3\n", "3\ta\n"],
  ["--field=0 --where=1=x", "a x\nb y\n", "1\ta\n"],
])("count %s settles how a table is read", (flags, input, expected) => {
  expect(printed(["count", ...flags.split(" ")], input)).toBe(expected);
});

test("an error about the input names the flag that settles it", () => {
  const input = "who,n\na,1\na,2\nTotal,3\n";
  expect(strcell(["count", "--format=csv", "--field=who", "--sum=n"], { input })).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("--skip-last-rows"),
  });
});

test.skipIf(isWindows).each(["uniq", "count"])(
  "%s ends quietly when its reader has had enough",
  async (verb) => {
    const child = spawn(process.execPath, [command, verb, scratchFile(numbered(200_000).join("\n"))]);
    child.stdout.once("data", () => child.stdout.destroy());
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
    expect({ status, stderr: stderr.join("") }).toEqual({ status: 0, stderr: "" });
  },
);

test.runIf(isLinux).each(["uniq", "count"])("%s fails if its output cannot be written", (verb) => {
  const { status, stderr } = spawnSync("sh", [
    "-c",
    'echo a | "$@" >/dev/full',
    "sh",
    process.execPath,
    command,
    verb,
  ]);
  expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/^strcell: ENOSPC.*\n$/)]);
});

test.each([
  [["--tpo", "1"], "unknown flag --tpo"],
  [["--top"], "--top needs a value"],
  [["--field", "--trim"], "--field needs a value"],
  [["--top", "ten"], "--top takes a whole number"],
  [["--trim=no"], "--trim takes no value"],
  [["--where", "status"], "--where takes FIELD=VALUE"],
  [["--comment=#", "--comment=!"], "--comment is given twice"],
  [["--format", "xml"], "--format"],
  [["-", "-"], "only once"],
])("count %j gets one line, and a pointer to its help", (args, part) => {
  const { status, stderr } = strcell(["count", ...args]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^strcell: .*; see 'strcell count --help'\n$/)]);
  expect(stderr).toContain(part);
});

test("a path in a message is left as it is", () => {
  expect(strcell(["freeze", "options.txt", "out"], { cwd: scratchFolder() })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("options.txt'"),
  });
});

test("each verb has help, and the manual has every verb and flag", () => {
  const manual = readFileSync(join(root, "docs/command.md"), "utf8");
  const verbs = printed(["--help"]).match(/(?<=^ {2})\w+/gm);
  expect(verbs).toHaveLength(7);
  for (const verb of verbs) {
    const help = printed([verb, "--help"]);
    expect(help).toMatch(new RegExp(`^usage: strcell ${verb}`));
    for (const name of [`strcell ${verb}`, ...(help.match(/(?<=^ {2})--[\w-]+/gm) ?? [])])
      expect(manual).toContain(name);
  }
});

test("an error in the file of --except names that file", () => {
  const except = scratchFile("a@example.com\n", "plain.txt");
  const { status, stderr } = strcell(["uniq", "--format=csv", "--field=email", "--except", except], {
    input: "email\nb\n",
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining("plain.txt': line 1")]);
});
