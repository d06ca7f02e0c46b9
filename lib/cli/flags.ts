// Flags, from a table to options and to help. The flag `--skip-lines` gives the option `skipLines`.
import { parseArgs } from "node:util";
import { UsageError } from "./command";

const escapes: Partial<Record<string, string>> = { "\\0": "\0", "\\t": "\t", "\\n": "\n", "\\r": "\r" };
const asItIs = (text: string): string => text;
const unescaped = (text: string): string => escapes[text] ?? text;

/** Each gives undefined for text that is not of its kind. */
const parsers = {
  N: (text: string) => (/^\d+$/.test(text) ? Number(text) : undefined),
  SIZE(text: string) {
    const [, digits, unit = "B"] = /^(\d+)(?:([KMG])(?:i?B)?)?$/i.exec(text) ?? [];
    return digits && Number(digits) * 1024 ** "BKMG".indexOf(unit.toUpperCase());
  },
  FIELD(text: string): unknown {
    if (!/^(\d+|"\d+"|\[".*"\])$/.test(text)) return text;
    try {
      return /^\d/.test(text) ? Number(text) : JSON.parse(text);
    } catch {
      return undefined;
    }
  },
  "FIELD=VALUE": (text: string) => /^([^=]*[^=<>!])=(.*)$/s.exec(text)?.slice(1),
  CHAR: unescaped,
  MARK: unescaped,
  TEXT: asItIs,
  NAME: asItIs,
  FILE: asItIs,
  FOLDER: asItIs,
};

/** These may be given again, and their option is an array. */
const repeatable = ["FIELD=VALUE", "FILE"];

/** By option: the kind of the flag's value, if it takes one, and what it does. */
export type Flags = Record<string, [value: keyof typeof parsers | "", help: string]>;

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

export function helpOf(flags: Flags): string[] {
  return Object.entries(flags).map(
    ([option, [value, help]]) => `  ${`${flagOf(option)} ${value}`.padEnd(24)}${help}`,
  );
}

export function parsed(
  args: string[],
  flags: Flags,
): { operands: string[]; options: Record<string, unknown> } {
  const valued = Object.keys(flags).filter((option) => flags[option][0] !== "");
  const known = Object.fromEntries(
    valued.map((option) => [flagOf(option).slice(2), { type: "string" as const }]),
  );
  const { positionals, tokens } = parseArgs({ args, options: known, strict: false, tokens: true });
  const options: Record<string, unknown> = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { rawName, value: text, inlineValue } = token;
    const isFor = (option: string): boolean =>
      rawName === flagOf(option) || (flags[option][0] === "" && rawName === `--no${flagOf(option).slice(1)}`);
    const option = Object.keys(flags).find(isFor);
    if (option === undefined) throw new UsageError(`unknown flag ${rawName}`);
    const [kind] = flags[option];
    if (kind === "" && text !== undefined) throw new UsageError(`${rawName} takes no value`);
    if (kind !== "" && (text === undefined || (text.startsWith("--") && !inlineValue)))
      throw new UsageError(`${rawName} needs a value, as in ${rawName}=${kind}`);
    const value = kind === "" ? rawName === flagOf(option) : parsers[kind](text as string);
    if (value === undefined)
      throw new UsageError(`${rawName} takes ${kind === "N" ? "a whole number" : kind}, not '${text}'`);
    if (repeatable.includes(kind)) options[option] = [...((options[option] ?? []) as unknown[]), value];
    else if (String(options[option] ?? value) === String(value)) options[option] = value;
    else throw new UsageError(`${flagOf(option)} is given twice, and takes one value`);
  }
  return { operands: positionals, options };
}
