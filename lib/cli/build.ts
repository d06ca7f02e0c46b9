import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { packageFolder } from "../binding/load";
import { type Command, UsageError } from "./command";

export const build: Command = {
  operands: "",
  details: "It needs Python and a C++20 compiler.",
  flags: {},

  async run(operands) {
    if (operands.length > 0) throw new UsageError("build takes no operand");
    // A package manager takes a binding.gyp for an install script, so a release has it under another name.
    const recipe = join(packageFolder, "binding.gyp");
    const isParked = !existsSync(recipe);
    if (isParked) copyFileSync(`${recipe}.in`, recipe);
    try {
      compile();
    } finally {
      if (isParked) rmSync(recipe);
    }
  },
};

function compile(): void {
  const script = join(packageFolder, "scripts", "build", "main.mjs");
  if (spawnSync(process.execPath, [script, "--clean"], { stdio: "inherit" }).status === 0) return;
  // npm ships node-gyp, and tells the commands that it runs where that is.
  const alsoGyp = process.env.npm_config_node_gyp ? "" : ", and node-gyp, which `npx strcell build` brings";
  throw new Error(`the build failed. It needs Python and a C++20 compiler${alsoGyp}`);
}
