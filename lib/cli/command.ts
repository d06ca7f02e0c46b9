import { parseArgs } from "node:util";
import { warn } from "../checks/warnings";

/** One verb of the `strcell` command. */
export interface Command {
  /** Its line in the usage, and then its options. */
  usage: string;
  run(args: string[]): Promise<void>;
}

/** The command was typed wrongly. */
export class UsageError extends Error {}

type Flags = Record<string, { type: "string" | "boolean" }>;

/** The flags and the other arguments. Of a flag with several values the last counts, with a warning. */
export function parsedArguments(
  args: string[],
  options: Flags,
): { values: Record<string, string | boolean | undefined>; positionals: string[] } {
  const { values, positionals, tokens } = parseArgs({ args, options, allowPositionals: true, tokens: true });
  for (const token of tokens) {
    if (token.kind === "option" && token.value !== undefined && token.value !== values[token.name])
      warn(`--${token.name} takes one value, so '${token.value}' is not used`);
  }
  return { values, positionals };
}
