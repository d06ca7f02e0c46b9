#!/usr/bin/env node
// The `strcell` command. It exits with 0, with 1 if the work failed, or with 2 if it was typed wrongly.
import { join } from "node:path";
import { packageFolder } from "../binding/load";
import { type Command, UsageError } from "./command";
import { flagOf, helpOf, parsed } from "./flags";
import { say } from "./messages";
import { clearProgress } from "./progress-bar";

/** Each is loaded when it is named, because `build` must run where the addon does not load. */
const verbs = new Map<string, [summary: string, load: () => Promise<Command>]>([
  ["uniq", ["prints the distinct entries of files", async () => (await import("./uniq.js")).uniq]],
  [
    "count",
    ["prints how often each entry occurs, highest first", async () => (await import("./count.js")).count],
  ],
  [
    "freeze",
    ["makes a frozen file of the entries of files", async () => (await import("./freeze.js")).freeze],
  ],
  [
    "list",
    ["prints the entries of a frozen file or a shared map", async () => (await import("./list.js")).list],
  ],
  ["delete", ["removes one key from a shared map", async () => (await import("./delete.js")).deleteKey]],
  [
    "inspect",
    [
      "describes a frozen file, a snapshot or a shared map",
      async () => (await import("./inspect.js")).inspect,
    ],
  ],
  ["build", ["compiles the addon, where no prebuild fits", async () => (await import("./build.js")).build]],
]);

const overview = [
  "usage: strcell VERB [FLAG...] ...\n",
  ...Array.from(verbs, ([name, [summary]]) => `  ${name.padEnd(9)}${summary}`),
  "\n'strcell VERB --help' gives a verb's flags, and 'strcell --version' the version.",
].join("\n");

const isHelp = (arg: string): boolean => arg === "--help" || arg === "-h";

/** The library's options that a flag of another name stands for. */
const standIns: Partial<Record<string, string>> = { onInvalid: "skipInvalid", valueField: "sum" };

async function main([name, ...args]: string[]): Promise<void> {
  if (name === "help" || isHelp(name))
    return args.length > 0 ? main([args[0], "--help"]) : console.log(overview);
  if (name === "--version") return console.log(require(join(packageFolder, "package.json")).version);
  const [summary, load] = verbs.get(name) ?? [];
  if (load === undefined)
    return fail(new UsageError(name === undefined ? "name a verb" : `unknown verb '${name}'`));
  const command = await load();
  const { flags } = command;
  if (args.slice(0, args.includes("--") ? args.indexOf("--") : undefined).some(isHelp)) {
    const usage = ["usage: strcell", name, Object.keys(flags).length > 0 && "[FLAG...]", command.operands];
    const parts = [
      usage.filter(Boolean).join(" "),
      `It ${summary}.\n${command.details}`,
      helpOf(flags).join("\n"),
    ];
    return console.log(parts.join("\n\n").trimEnd());
  }
  try {
    const { operands, options } = parsed(args, flags);
    await command.run(operands, options as never);
    clearProgress();
  } catch (error) {
    const { code, option } = Object(error);
    // A reader such as `head` has had enough. Windows may give the second code.
    if (code === "EPIPE" || code === "EOF") return;
    fail(
      error,
      name,
      [option, standIns[option]].find((each) => Object.hasOwn(flags, each)),
    );
  }
}

function fail(error: unknown, verb?: string, option?: string): void {
  const isMistyped = error instanceof UsageError;
  const flag = option === undefined ? "" : ` (the flag is ${flagOf(option)})`;
  say(
    `${Object(error).message}${flag}${isMistyped ? `; see 'strcell ${verb ? `${verb} ` : ""}--help'` : ""}`,
  );
  process.exitCode ??= isMistyped ? 2 : 1;
}

// Node would add its own process id and a hint about tracing.
process.removeAllListeners("warning").on("warning", ({ message }) => say(`warning: ${message}`));
main(process.argv.slice(2)).catch(fail);
