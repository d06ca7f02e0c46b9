// The package as users get it: packed from a clean copy of the checkout, and installed elsewhere.
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { run } from "../support/commands";
import { folderForFile } from "../support/files";
import { isLinux, root, runNode } from "../support/process";

const folder = folderForFile();
const clone = join(folder, "clone");
const tool = (name) => join(root, "node_modules/.bin", name);
let tarball: string;

function install(name, ...args) {
  const app = join(folder, name);
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{ "private": true }');
  run(app, "npm", "install", "--no-audit", ...args);
  return app;
}

function expectMainJobToRun(app, binaryFolder) {
  writeFileSync(join(app, "keys.txt"), "b\na\nb\n");
  writeFileSync(
    join(app, "main.mjs"),
    `import { createRequire } from "node:module";
    import * as imported from "strcell";
    import { StringVec } from "strcell";
    import { Address } from "strcell/evm";
    import { KeyvStore } from "strcell/stores";
    const require = createRequire(import.meta.url);
    const required = require("strcell");
    const sorted = await Promise.all([StringVec, required.StringVec].map((Vec) => Vec.readLines("keys.txt")));
    console.log(JSON.stringify({
      sorted: sorted.map((vec) => vec.dedupe().sort()),
      sharesEvm: Address === require("strcell/evm").Address,
      sharesStores: KeyvStore === require("strcell/stores").KeyvStore,
      differing: Object.keys(required).filter((name) => imported[name] !== required[name]),
      binaries: Object.keys(require.cache).filter((path) => path.endsWith(".node")),
    }));`,
  );
  expect(JSON.parse(run(app, process.execPath, "main.mjs"))).toEqual({
    sorted: [
      ["a", "b"],
      ["a", "b"],
    ],
    sharesEvm: true,
    sharesStores: true,
    differing: [],
    binaries: [expect.stringMatching(binaryFolder)],
  });
}

beforeAll(() => {
  for (const file of run(root, "git", "ls-files", "-co", "--exclude-standard").trim().split("\n")) {
    if (existsSync(join(root, file))) cpSync(join(root, file), join(clone, file));
  }
  run(clone, "git", "init", "-q");
  run(clone, "git", "add", "-A");
  run(clone, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Copy");
  run(clone, "npm", "pack");
  tarball = join(
    clone,
    readdirSync(clone).find((name) => name.endsWith(".tgz")),
  );
});

test("the tarball runs without install scripts, from its prebuild, and says what to do without one", () => {
  const app = install("from-tarball", "--ignore-scripts", tarball);
  expectMainJobToRun(app, isLinux ? /prebuilds.*\.(glibc|musl)\.node$/ : /prebuilds/);
  run(app, "npm", "exec", "--no", "strcell", "freeze", "keys.txt", "keys.frozen");
  expect(run(app, "npm", "exec", "--no", "strcell", "inspect", "keys.frozen")).toContain("count: 2");
  rmSync(join(app, "node_modules/strcell/prebuilds"), { recursive: true });
  const { status, stderr } = runNode(["-e", 'require("strcell")'], { cwd: app });
  expect(status).toBe(1);
  expect(stderr).toMatch(/external[\s\S]*npx strcell build[\s\S]*ERR_ADDON_NOT_LOADED/);
});

test("a git URL installs by building from source", () => {
  expectMainJobToRun(install("from-git", `git+${pathToFileURL(clone)}`), /build.Release/);
});

test("the types resolve for require and import", () => {
  run(root, tool("publint"), "run", "--strict", tarball);
  run(root, tool("attw"), tarball);
  const app = install("typed", "--ignore-scripts", tarball, "@types/node@20");
  const program =
    'import { FrozenSet, StringSet } from "strcell";\nexport const sets: ReadonlySet<string>[] = [new StringSet(), FrozenSet.open("")];\n';
  for (const file of ["a.cts", "a.mts"]) writeFileSync(join(app, file), program);
  for (const target of ["es2022", "esnext"]) {
    run(
      app,
      tool("tsc"),
      "--noEmit",
      "--strict",
      "--module",
      "node16",
      "--target",
      target,
      "--types",
      "node",
      "a.cts",
      "a.mts",
    );
  }
});

test("another addon builds against includeDir, in a folder with a space", () => {
  const app = install("my addon", "--ignore-scripts", tarball);
  cpSync(join(root, "examples/addon"), app, { recursive: true });
  run(app, tool("node-gyp"), "rebuild");
  const script = 'require("strcell"), require("./build/Release/shout.node")(Buffer.from(" héllo "))';
  expect(run(app, process.execPath, "-p", script)).toBe("HéLLO!\n");
  expect(run(app, process.execPath, "-p", 'require("./build/Release/shout.node")(" héllo ")')).toBe(
    "HéLLO!\n",
  );
});

test("the example builds with CMake, by add_subdirectory and by find_package", () => {
  const app = install("cmake", "--ignore-scripts", tarball);
  cpSync(join(root, "examples/addon"), app, { recursive: true });
  run(app, "cmake", "-S", "node_modules/strcell", "-B", "core");
  run(app, "cmake", "--install", "core", "--prefix", join(app, "installed"));
  const ways = {
    nested: "-DSTRCELL_FOLDER=node_modules/strcell",
    found: `-DCMAKE_PREFIX_PATH=${app}/installed`,
  };
  for (const [way, setting] of Object.entries(ways)) {
    run(app, "cmake", "-B", way, setting);
    run(app, "cmake", "--build", way);
    const script = `require("./${way}/shout.node").longest(require("strcell").StringVec.from(["a", "ccc", "bb"]))`;
    expect(run(app, process.execPath, "-p", script)).toBe("1\n");
  }
});
