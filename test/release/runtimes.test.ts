import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { attempt, run } from "../support/commands";
import { folderForFile } from "../support/files";
import { arm64, armv7, muslBun, windows } from "./hosts";
import { projectWithTarball, tool } from "./installed";

const app = folderForFile();
const deno = tool("@deno/linux-x64-glibc/deno");
let expected = {};

/** The digest of each file that the smoke test wrote and then read. */
function smoke(name, ...command) {
  mkdirSync(join(app, name));
  expect(run(app, ...command, "smoke.mjs", name)).toMatch(/^passed\s*$/);
  const digestOf = (file) =>
    createHash("sha256")
      .update(readFileSync(join(app, name, file)))
      .digest("hex");
  return Object.fromEntries(readdirSync(join(app, name)).map((file) => [file, digestOf(file)]));
}

beforeAll(() => {
  process.env.DENO_NO_UPDATE_CHECK = "1";
  process.env.DO_NOT_TRACK = "1";
  projectWithTarball(app);
  for (const file of ["smoke.mjs", "smoke-worker.mjs"])
    cpSync(join(import.meta.dirname, file), join(app, file));
  expected = smoke("Node", process.execPath);
  expect(Object.keys(expected).length).toBeGreaterThan(6);
});

// Each reads back what it wrote, so with equal bytes each reads the files of all the others.
test.each(
  Object.entries({
    Bun: () => [tool("@oven/bun-linux-x64/bin/bun")],
    "Bun on musl": () => [muslBun(app)],
    Deno: () => [deno, "run", "--allow-env", "--allow-read", "--allow-ffi", "--allow-write"],
    "Node on Windows": () => [windows(app)],
    "Node on arm64": () => [arm64(app)],
    "Node on armv7": () => [armv7(app)],
    "Node without AVX": () => ["qemu-x86_64", "-cpu", "Nehalem", process.execPath],
  }),
)("%s passes the smoke test, and writes the same bytes", (name, command) => {
  expect(smoke(name, ...command())).toEqual(expected);
});

test("Deno loads it with three permissions, and is told about them when one is missing", () => {
  writeFileSync(join(app, "load.mjs"), 'import "strcell";');
  const needed = ["--allow-env", "--allow-read", "--allow-ffi"];
  run(app, deno, "run", ...needed, "load.mjs");
  for (const missing of ["--allow-env", "--allow-ffi"]) {
    const { stderr } = attempt(app, deno, "run", ...needed.filter((flag) => flag !== missing), "load.mjs");
    expect(stderr).toContain(`Run Deno with ${needed.join(" ")}`);
    expect(stderr).not.toContain("compiler");
  }
});

test("Node with addons turned off is not told to install a compiler", () => {
  const { stderr } = attempt(app, process.execPath, "--no-addons", "-e", 'require("strcell")');
  expect(stderr).toContain("without --no-addons");
  expect(stderr).not.toContain("compiler");
});

test("a variable that chooses the wrong binary is named", () => {
  expect(
    attempt(app, "env", "npm_config_arch=arm64", process.execPath, "-e", 'require("strcell")').stderr,
  ).toContain("npm_config_arch=arm64 in the environment");
});

test("under jest, the addon's errors and arrays are of the test's own classes", () => {
  writeFileSync(
    join(app, "realm.test.js"),
    `const { StringSet, StringVec } = require("strcell");
    const thrown = (call) => (async () => call())().catch((error) => error);
    test("realm", async () => {
      expect(await thrown(() => new StringSet().add("\\ud800"))).toBeInstanceOf(Error);
      expect(await thrown(() => StringVec.fromLines(Uint8Array.of(0xe9)))).toBeInstanceOf(Error);
      expect(await thrown(() => StringSet.load("package.json"))).toBeInstanceOf(Error);
      expect(StringVec.fromLines(Uint8Array.of(0x8c, 0x63), { encoding: "windows-949" }).at(0)).toBe("똠");
      expect(StringVec.from(["b", "a"]).argsort()).toStrictEqual(Uint32Array.of(1, 0));
      expect(StringSet.from(["a"])).toEqual(StringSet.from(["a"]));
      expect(StringSet.from(["a"])).not.toEqual(StringSet.from(["b"]));
    });`,
  );
  // A second file loads the addon again, in another realm.
  cpSync(join(app, "realm.test.js"), join(app, "again.test.js"));
  run(app, process.execPath, tool("jest/bin/jest.js"), "--runInBand", "--no-watchman");
});
