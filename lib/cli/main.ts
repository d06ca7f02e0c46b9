#!/usr/bin/env node
// The `strcell` command. It exits with 0, with 1 if the work failed, or with 2 if it was typed wrongly.
import { join } from "node:path";
import { packageFolder } from "../binding/load";
import { hasCode } from "../checks/errors";
import { type Command, UsageError } from "./command";
import { inTermsOfFlags } from "./flags";

/** Each is loaded when it is named, because `build` must run where the addon does not load. */
const commands = new Map<string, () => Promise<Command>>([
  ["freeze", async () => (await import("./freeze.js")).freeze],
  ["list", async () => (await import("./list.js")).list],
  ["inspect", async () => (await import("./inspect.js")).inspect],
  ["build", async () => (await import("./build.js")).build],
]);

async function usage(): Promise<string> {
  const usages: string[] = [];
  for (const load of commands.values()) {
    try {
      usages.push((await load()).usage);
    } catch (error) {
      if (!hasCode(error, "ERR_ADDON_NOT_LOADED")) throw error;
    }
  }
  return `usage:\n${usages.join("\n\n")}`;
}

async function main([name, ...args]: string[]): Promise<void> {
  if (name === "help" || [name, ...args].some((arg) => arg === "--help" || arg === "-h"))
    return console.log(await usage());
  if (name === "--version") return console.log(require(join(packageFolder, "package.json")).version);
  // Node would add its own process id and a hint about tracing, and the text speaks of options.
  process
    .removeAllListeners("warning")
    .on("warning", ({ message }) => console.error(`strcell: warning: ${inTermsOfFlags(message)}`));
  const load = commands.get(name);
  if (load === undefined)
    throw new UsageError(name === undefined ? "name a command" : `unknown command '${name}'`);
  await (await load()).run(args);
}

main(process.argv.slice(2)).catch(async (error: NodeJS.ErrnoException) => {
  const isMistyped = error instanceof UsageError || error.code?.startsWith("ERR_PARSE_ARGS");
  console.error(`strcell: ${error.message}${isMistyped ? `\n\n${await usage()}` : ""}`);
  process.exitCode ??= isMistyped ? 2 : 1;
});
