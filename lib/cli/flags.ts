// The options for writing a frozen file from lines, as flags.
import type { FromLinesOptions } from "../frozen/from-lines";

type ValueKind = "" | "N" | "SIZE" | "FIELD" | "CHAR" | "TEXT" | "NAME" | "FOLDER";

/** By option: the name of the flag's value, if it takes one, and what it does. */
const flags: Record<string, [value: ValueKind, help: string]> = {
  encoding: ["NAME", "of INPUT, if it is not UTF-8"],
  lossy: ["", "puts U+FFFD for invalid bytes"],
  delimiter: ["CHAR", 'ends an entry instead of line endings; "\\0" is NUL and "\\t" a tab'],
  skipLines: ["N", "leaves out the first N lines"],
  comment: ["TEXT", "cuts a line from TEXT on, at its start or after white space"],
  format: ["NAME", "csv, tsv or hosts"],
  field: [
    "FIELD",
    "keeps this field: a number from 0, or a name in the header, as '\"2021\"' if it is digits",
  ],
  separator: ["TEXT", "is between fields, instead of blanks"],
  valueField: ["FIELD", "makes a FrozenMap, with this field as the value"],
  values: ["NAME", "string, which is the default, number or bytes"],
  ranked: ["", "makes top() quick on a map of numbers"],
  keys: ["NAME", "bytes, for keys that are not text"],
  decode: ["NAME", "hex, for keys of bytes that are spelled so"],
  trim: ["", "removes white space from both ends"],
  lowerCase: ["", "lowers the case"],
  skipEmpty: ["", "leaves out empty entries"],
  skipInvalid: ["", "reports invalid lines, and leaves them out"],
  minSize: ["N", "fails, and leaves the old file, with fewer than N keys"],
  maxLineBytes: ["SIZE", "refuses a longer line; a SIZE is bytes, or ends in K, M or G"],
  maxBytes: ["SIZE", "refuses more input than this, unpacked"],
  maxMemory: ["SIZE", "uses temporary files past this"],
  tempDir: ["FOLDER", "is where those go, instead of beside OUTPUT"],
};

const flagOf = (option: string): string => option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

export const flagsUsage: string = Object.entries(flags)
  .map(([option, [value, help]]) => `      ${`--${flagOf(option)} ${value}`.padEnd(28)}${help}`)
  .join("\n");

/** For `parseArgs`. */
export const freezeFlags: Record<string, { type: "string" | "boolean" }> = Object.fromEntries(
  Object.entries(flags).map(([option, [value]]) => [flagOf(option), { type: value ? "string" : "boolean" }]),
);

const escapes: Partial<Record<string, string>> = { "\\0": "\0", "\\t": "\t", "\\n": "\n", "\\r": "\r" };

function parsed(kind: ValueKind, text: string): string | number {
  const [, digits, unit = ""] = /^(\d+)(?:([KMG])(?:i?B)?)?$/i.exec(text) ?? [];
  if (digits !== undefined && (kind === "SIZE" || (unit === "" && (kind === "N" || kind === "FIELD"))))
    return Number(digits) * 1024 ** (unit === "" ? 0 : "KMG".indexOf(unit.toUpperCase()) + 1);
  if (kind === "FIELD") return text.replace(/^"(\d+)"$/, "$1");
  return kind === "CHAR" || kind === "TEXT" ? (escapes[text] ?? text) : text;
}

/** They are not checked. */
export function optionsOf(values: Record<string, unknown>): FromLinesOptions & { skipInvalid?: boolean } {
  const options: FromLinesOptions = Object.fromEntries(
    Object.entries(flags).map(([option, [kind]]) => {
      const value = values[flagOf(option)];
      return [option, typeof value === "string" ? parsed(kind, value) : value];
    }),
  );
  if (options.decode !== undefined) options.keys ??= "bytes";
  return options;
}

export function inTermsOfFlags(message: string): string {
  return message
    .replace(/options\.(\w+)|the (\w+) option/g, (_, first, second) => `--${flagOf(first ?? second)}`)
    .replace(/\{ (\w+): "(\w+)" \}/g, "--$1 $2")
    .replace(", or use a CSV parser with fromAsync", "")
    .replace("onInvalid", "--skip-invalid");
}
