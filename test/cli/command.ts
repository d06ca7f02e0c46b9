import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFile } from "../support/files";
import { packageFolder, runNode } from "../support/process";

const { bin } = JSON.parse(readFileSync(join(packageFolder, "package.json"), "utf8"));

export const command = join(packageFolder, bin.strcell);
export const strcell = (args, options = {}) => runNode([command, ...args], options);

export function onTerminal(args, options = {}) {
  const preload = scratchFile("process.stdout.isTTY = process.stderr.isTTY = true;", "terminal.cjs");
  return runNode(["-r", preload, command, ...args], options);
}
