// The options for reading lines, as flags.
import type { ReadLinesOptions } from "../formats/lines/options";
import { readSettings } from "../formats/lines/settings";
import { intoVec } from "../formats/lines/targets";
import { UsageError } from "./command";

/** By option: the name of the flag's value, if it takes one, and what it does. */
const flags: Record<string, [value: "" | "N" | "CHAR" | "TEXT" | "LABEL", help: string]> = {
  encoding: ["LABEL", "of INPUT, if it is not UTF-8"],
  lossy: ["", "puts U+FFFD for invalid bytes"],
  delimiter: ["CHAR", 'ends an entry instead of line endings; "\\0" is NUL and "\\t" a tab'],
  skipLines: ["N", "leaves out the first N lines"],
  comment: ["TEXT", "cuts a line from TEXT on, at its start or after white space"],
  field: ["N", "keeps field N, from 0"],
  separator: ["TEXT", "is between fields, instead of blanks"],
  trim: ["", "removes white space from both ends"],
  lowerCase: ["", "lowers the case"],
  skipEmpty: ["", "leaves out empty entries"],
  skipInvalid: ["", "reports each invalid line, and leaves it out"],
};

const flagOf = (option: string): string => option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

export const lineFlagsUsage: string = Object.entries(flags)
  .map(([option, [value, help]]) => `      ${`--${flagOf(option)} ${value}`.padEnd(28)}${help}`)
  .join("\n");

/** For `parseArgs`. */
export const lineFlags: Record<string, { type: "string" | "boolean" }> = Object.fromEntries(
  Object.entries(flags).map(([option, [value]]) => [flagOf(option), { type: value ? "string" : "boolean" }]),
);

const escapes: Partial<Record<string, string>> = { "\\0": "\0", "\\t": "\t", "\\n": "\n", "\\r": "\r" };

export function lineOptions(values: Record<string, unknown>): ReadLinesOptions {
  const { skipInvalid, ...options }: ReadLinesOptions & { skipInvalid?: boolean } = Object.fromEntries(
    Object.entries(flags).map(([option, [kind]]) => {
      const value = values[flagOf(option)];
      if (typeof value !== "string") return [option, value];
      return [option, kind === "N" && /^\d+$/.test(value) ? Number(value) : (escapes[value] ?? value)];
    }),
  );
  if (skipInvalid)
    options.onInvalid = ({ message }) => console.error(`strcell: left out: ${message.split(";")[0]}`);
  try {
    readSettings(options, intoVec(options));
  } catch (error) {
    throw new UsageError(inTermsOfFlags((error as Error).message));
  }
  return options;
}

export function inTermsOfFlags(message: string): string {
  return message
    .replace(/options\.(\w+)|the (\w+) option/g, (_, first, second) => `--${flagOf(first ?? second)}`)
    .replace("onInvalid", "--skip-invalid");
}
