// The JS tests, copied into a project that has installed the tarball, and run on other platforms.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { run } from "../support/commands";
import { folderForFile } from "../support/files";
import { root } from "../support/process";
import { arm64, armv7, windows } from "./hosts";
import { tarball } from "./installed";

const app = folderForFile();
const read = (path) => JSON.parse(readFileSync(path, "utf8"));

/** docs/installing.md gives the reasons. */
const leftOut = {
  everywhere: ["layout", "types/", "docs/links"],
  windows: [],
  emulated: [],
};

beforeAll(() => {
  const copied = run(root, "git", "ls-files", "-co", "--exclude-standard", "test", "docs", "examples", "*.md")
    .trim()
    .split("\n");
  for (const path of [...copied, "bench/dist", "tsconfig.json", "vitest.config.mts", "package-lock.json"])
    cpSync(join(root, path), join(app, path), { recursive: true });
  const { devDependencies } = read(join(root, "package.json"));
  writeFileSync(join(app, "package.json"), JSON.stringify({ private: true, devDependencies }));
  // The tests' own tools have a binary for each platform too.
  const foreign = Object.entries(read(join(root, "package-lock.json")).packages)
    .filter(([path]) => /-win32-x64|koffi-linux-arm/.test(path))
    .map(([path, { version }]) => `${path.split("node_modules/").at(-1)}@${version}`);
  run(app, "npm", "install", "--force", "--ignore-scripts", "--no-audit", tarball, ...foreign);
});

function expectToPass(command, patterns) {
  const excluded = [...leftOut.everywhere, ...patterns].flatMap((start) => ["--exclude", `test/${start}*`]);
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--project", "quick", ...excluded];
  const output = run(app, "env", "NO_COLOR=1", ...command, ...vitest);
  const [summary, passed] = /Tests +(\d+) passed.*/.exec(output);
  console.log(summary);
  expect(Number(passed)).toBeGreaterThan(300);
}

test("on Linux x64", () => expectToPass([process.execPath], []));

test("on Windows", () => expectToPass([windows(app)], leftOut.windows));

test.each([
  ["arm64", arm64, "aarch64-linux-gnu-g++"],
  ["armv7, which is 32-bit", armv7, "arm-linux-gnueabihf-g++"],
])("on %s", (_, host, compiler) => {
  expectToPass([`TEST_NODE=${host(app)}`, `CXX=${compiler}`, process.execPath], leftOut.emulated);
});
