// The JS tests, copied into a project that has installed the tarball, and run on other platforms.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { run } from "../support/commands";
import { folderForFile } from "../support/files";
import { root } from "../support/process";
import { arm64, armv7, windows } from "./hosts";
import { condaTool, tarball } from "./installed";

const app = folderForFile();
const read = (path) => JSON.parse(readFileSync(path, "utf8"));

const matching = (pattern) =>
  run(root, "git", "ls-files", "test/*.test.ts")
    .trim()
    .split("\n")
    .filter((path) => pattern.test(path));
const without = (paths, pattern) => paths.filter((path) => !pattern.test(path));

// docs/contributing.md gives the reasons for what is left out.
const everywhere = without(
  matching(/./),
  /^test\/(slow\/|release\/|layout|docs\/links|bench\/suite|types|evm\/(?!address|transactions))/,
);
const onWindows = matching(
  /^test\/(io\/|cli\/|ffi\/|frozen\/(files|building|replacing)|shared\/(files|fixtures|leases|operating|processes)|lines\/(large-reads|line-sources|read-logs|write-lines)|live\/(async|mailbox|sharing|snapshots|tables)|safety\/(ending|lifecycle)|text\/(edit-model|search)|every-type)/,
);
const onArm64 = matching(
  /live\/(string-vec|tables)|lines\/read-lines|text\/(search|inline)|frozen\/files|shared\/(fixtures|processes)/,
);
const onArmv7 = matching(
  /^test\/(text\/|fixed\/|ffi\/|frozen\/|shared\/(files|fixtures|model|processes)|every-type|evm\/address|lines\/read-lines|live\/(string-vec|tables|snapshots|sharing|byte-keys|stats))/,
);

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

function expectToPass(command, files, least) {
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--project", "quick", "--project", "memory"];
  const [summary, passed] = /Tests +(\d+) passed.*/.exec(
    run(app, "env", "NO_COLOR=1", ...command, ...vitest, ...files),
  );
  console.log(summary);
  expect(Number(passed)).toBeGreaterThan(least);
}

test("on Linux x64, with Node 24", () => expectToPass([condaTool("node24/bin/node")], everywhere, 650));

// On rare days Wine fails to start a process, which may be a test's or the runner's own. Nothing else is tried again.
test("on Windows", { retry: { count: 2, condition: /Failed to start|could not load kernel32/ } }, () =>
  expectToPass(
    ["TEST_EMULATED=1", windows(app)],
    ["--retry.count=2", "--retry.condition=^spawn", ...onWindows],
    400,
  ),
);

test.each([
  ["arm64", arm64, "aarch64-linux-gnu-g++", onArm64, 60],
  ["armv7, which is 32-bit", armv7, "arm-linux-gnueabihf-g++", onArmv7, 300],
])("on %s", (_, host, compiler, files, least) => {
  expectToPass(
    ["TEST_EMULATED=1", `TEST_NODE=${host(app)}`, `CXX=${compiler}`, process.execPath],
    files,
    least,
  );
});
