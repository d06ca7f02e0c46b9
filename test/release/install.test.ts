import { copyFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { attempt, run } from "../support/commands";
import { scratchFolder } from "../support/files";
import { root } from "../support/process";
import { emptyProject, projectWithTarball, tarball, tool } from "./installed";

const binaryIn = (app) =>
  run(
    app,
    process.execPath,
    "-p",
    'require("strcell"), Object.keys(require.cache).find((path) => path.endsWith(".node"))',
  );

test.each(
  Object.entries({
    npm: ["npm", "install", "--no-audit"],
    pnpm: [process.execPath, tool("pnpm/bin/pnpm.cjs"), "add", "--config.update-notifier=false"],
    Bun: [tool("@oven/bun-linux-x64/bin/bun"), "add"],
  }),
)("%s installs it with no script and no warning", (_, command) => {
  const app = emptyProject(scratchFolder());
  const { status, stdout, stderr } = attempt(app, ...command, tarball);
  expect(status, stderr).toBe(0);
  expect(stdout + stderr).not.toMatch(/warn|script|blocked|gyp (info|err)/i);
  expect(binaryIn(app)).toContain("prebuilds/linux-x64/strcell.glibc.node");
});

test("where no prebuild fits, the error names a command, and that builds it", () => {
  const app = projectWithTarball(scratchFolder());
  rmSync(join(app, "node_modules/strcell/prebuilds"), { recursive: true });
  expect(attempt(app, process.execPath, "-e", 'require("strcell")').stderr).toContain("`npx strcell build`");
  const failed = attempt(app, "env", "CXX=false", "npx", "--no", "strcell", "build");
  expect(failed).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("It needs Python and a C++20 compiler"),
  });
  run(app, "npx", "--no", "strcell", "build");
  expect(binaryIn(app)).toContain("build/Release/strcell.node");
  expect(existsSync(join(app, "node_modules/strcell/binding.gyp"))).toBe(false);
});

test("TypeScript 5 finds every entry point, with old settings and with those of `tsc --init`", () => {
  const app = projectWithTarball(scratchFolder(), "@types/node@20", "apache-arrow@21");
  writeFileSync(
    join(app, "main.ts"),
    `import strcell = require("strcell");
    import arrow = require("strcell/arrow");
    import evm = require("strcell/evm");
    import stores = require("strcell/stores");
    new stores.KeyvStore(new strcell.SharedMap({ values: "string", maxBytes: 65536 }));
    const keys: string[] = [...strcell.StringSet.from(["a"])];
    const length: number = arrow.toArrow(strcell.StringVec.from(keys)).length;
    // @ts-expect-error
    evm.Address.from(length);`,
  );
  const tsc = (...args) => run(app, process.execPath, tool("typescript/bin/tsc"), ...args);
  tsc("--noEmit", "--strict", "--skipLibCheck", "--module", "commonjs", "--target", "es2016", "main.ts");
  writeFileSync(join(app, "plain.ts"), 'import "strcell";\nimport "strcell/evm";\nimport "strcell/stores";');
  tsc("--noEmit", "--module", "commonjs", "--target", "es2015", "--types", "node", "plain.ts");
  tsc("--init");
  tsc("--noEmit");
  copyFileSync(join(root, "test/types/text-keys.mts"), join(app, "text-keys.mts"));
  tsc("--declaration", "--strict", "--module", "node16", "--target", "esnext", "text-keys.mts");
});
