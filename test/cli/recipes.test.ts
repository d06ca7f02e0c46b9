// The `console` blocks of the docs, in order. `$ cat FILE` shows a file, and any other command what it prints.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderForFile } from "../support/files";
import { blocksIn } from "../support/pages";
import { isWindows } from "../support/process";
import { command } from "./command";

const cwd = folderForFile();
const recipes = blocksIn("console").filter(({ name }) => name.startsWith("docs/recipes.md"));

test.skipIf(isWindows).sequential.each(recipes)("the recipe at $name prints what it shows", ({ code }) => {
  for (const [, typed, shown] of code.matchAll(/^\$ (.+)\n((?:[^$].*\n)*)/gm)) {
    if (typed.startsWith("cat ")) {
      writeFileSync(join(cwd, typed.slice(4)), shown);
      continue;
    }
    const script = `strcell() { '${process.execPath}' '${command}' "$@"; }; ${typed}`;
    expect(spawnSync("sh", ["-c", script], { cwd, encoding: "utf8" })).toMatchObject({
      status: 0,
      stdout: shown,
      stderr: "",
    });
  }
});
