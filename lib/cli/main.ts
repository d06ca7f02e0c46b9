#!/usr/bin/env node
// The `strcell` command. It exits with 0, with 1 if the work failed, or with 2 if it was typed wrongly.
import { join } from "node:path";
import { type Command, UsageError } from "./command";
import { freeze } from "./freeze";
import { inspect } from "./inspect";

const commands = new Map<string, Command>(Object.entries({ freeze, inspect }));
const usage = `usage:\n${[...commands.values()].map((command) => command.usage).join("\n\n")}`;

async function main([name, ...args]: string[]): Promise<void> {
  if (name === "help" || [name, ...args].some((arg) => arg === "--help" || arg === "-h"))
    return console.log(usage);
  if (name === "--version") return console.log(require(join(__dirname, "../../package.json")).version);
  const command = commands.get(name);
  if (command === undefined)
    throw new UsageError(name === undefined ? "name a command" : `unknown command '${name}'`);
  await command.run(args);
}

main(process.argv.slice(2)).catch((error: NodeJS.ErrnoException) => {
  const isMistyped = error instanceof UsageError || error.code?.startsWith("ERR_PARSE_ARGS");
  console.error(`strcell: ${error.message}${isMistyped ? `\n\n${usage}` : ""}`);
  process.exitCode ??= isMistyped ? 2 : 1;
});
