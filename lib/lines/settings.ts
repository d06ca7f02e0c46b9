// The options for reading lines, checked.
import {
  choiceArgument,
  countArgument,
  flagArgument,
  functionArgument,
  limitArgument,
} from "../checks/arguments";
import { codedError, outOfRange, wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { KeyCodec } from "../codecs/keys";
import { keysArgument } from "../codecs/options";
import { type ProgressOptions, progressOptionNames, progressOptions } from "../io/progress";
import { encodingArgument } from "../values/text/transcoder";
import type { AnyReadOptions, Field, ReadLinesOptions } from "./options";

/** A part of each line that is kept. Without a field, it is all of it. */
export interface Column {
  readonly type: "key" | "hex" | "value" | "number";
  readonly field: Field | undefined;
  /** The option or argument that gave the field. */
  readonly name: string;
}

/** What a call makes of the options that are its own. */
export interface Shape {
  /** Those that it takes beside the options of every read. */
  readonly optionNames: readonly string[];
  /** Whether a source whose every line is invalid fails, even with `onInvalid`. */
  readonly needsValidLine?: boolean;
  /** `key` is the column that `field` and `decode` ask for. */
  columnsOf(key: Column, options: AnyReadOptions): Column[];
}

export interface ReadSettings
  extends ProgressOptions,
    Pick<ReadLinesOptions, "encoding" | "format" | "onInvalid"> {
  lossy: boolean;
  /** The character's code, or -1. */
  delimiter: number;
  skipLines: number;
  /** Empty for none, as `separator` is. */
  comment: string;
  separator: string;
  columns: Column[];
  keys: KeyCodec;
  trim: boolean;
  lowerCase: boolean;
  skipEmpty: boolean;
  maxLineBytes: number;
  maxBytes: number;
  needsValidLine: boolean;
}

const longestMarker = 64;

const commonNames = [
  "encoding",
  "lossy",
  "delimiter",
  "skipLines",
  "comment",
  "format",
  "field",
  "separator",
  "trim",
  "lowerCase",
  "skipEmpty",
  "keys",
  "decode",
  "maxLineBytes",
  "maxBytes",
];

export function readSettings(given: AnyReadOptions | undefined, shape: Shape): ReadSettings {
  const names = [...commonNames, ...shape.optionNames, "onInvalid", ...progressOptionNames];
  const options = optionsArgument(given, names as (keyof AnyReadOptions)[]);
  const { field, format, onInvalid, skipLines = 0 } = options;
  const delimiter = delimiterArgument(options.delimiter);
  const keys = keysArgument(options.keys);
  const key: Column = {
    type: keyType(options.decode, keys),
    field: field === undefined ? undefined : fieldArgument(field, "options.field"),
    name: "options.field",
  };
  const settings: ReadSettings = {
    ...progressOptions(options),
    encoding: encodingArgument(options.encoding, "options.encoding"),
    lossy: flagArgument(options.lossy, "options.lossy"),
    delimiter,
    skipLines: countArgument(skipLines, "options.skipLines"),
    comment: markerArgument(options.comment, "options.comment", delimiter),
    format:
      format === undefined ? undefined : choiceArgument(format, "options.format", ["csv", "tsv", "hosts"]),
    separator: markerArgument(options.separator, "options.separator", delimiter),
    columns: shape.columnsOf(key, options),
    keys,
    trim: flagArgument(options.trim, "options.trim"),
    lowerCase: flagArgument(options.lowerCase, "options.lowerCase"),
    skipEmpty: flagArgument(options.skipEmpty, "options.skipEmpty"),
    maxLineBytes: limitArgument(options.maxLineBytes, "options.maxLineBytes"),
    maxBytes: limitArgument(options.maxBytes, "options.maxBytes"),
    needsValidLine: shape.needsValidLine === true,
    onInvalid: onInvalid === undefined ? undefined : functionArgument(onInvalid, "options.onInvalid"),
  };
  const conflict = conflictIn(settings);
  if (conflict !== undefined) throw codedError("ERR_INVALID_ARG_TYPE", conflict);
  return settings;
}

/** Why some options cannot all be obeyed, if they cannot. */
function conflictIn(settings: ReadSettings): string | undefined {
  const { format, separator, columns, delimiter } = settings;
  const picked = columns.find(({ field }) => field !== undefined);
  const named = columns.find(({ field }) => typeof field === "string");
  if (format === "hosts") {
    const other = picked?.name ?? (separator && "options.separator");
    if (other || columns[0].type === "hex")
      return `${other || "options.decode"} does not go with the format "hosts", which keeps every name`;
  } else if (format === undefined) {
    if (named) return `${named.name} must be a number; a name needs options.format, "csv" or "tsv"`;
    if (separator !== "" && picked === undefined)
      return "options.separator needs options.field, to say which field to keep";
  } else if (format === "tsv") {
    if (separator !== "" && separator !== "\t")
      return 'the format "tsv" is split at tabs; for another options.separator, use "csv"';
    if (delimiter === 0x09) return 'the format "tsv" is split at tabs, so options.delimiter cannot be one';
  } else if (separator.includes('"') || delimiter === 0x22) {
    return 'in the format "csv", a quote can be neither options.separator nor options.delimiter';
  } else if (separator === "" && hasEnding(",;\t", delimiter)) {
    return 'with this options.delimiter, the format "csv" needs options.separator';
  }
  return undefined;
}

function keyType(decode: unknown, keys: KeyCodec): Column["type"] {
  if (decode === undefined) return "key";
  const type = choiceArgument(decode, "options.decode", ["hex"]);
  if (keys.isBytes) return type;
  throw codedError("ERR_INVALID_ARG_TYPE", 'options.decode gives bytes, so it needs { keys: "bytes" }');
}

export function fieldArgument(value: unknown, name: string): Field {
  if (typeof value === "number") return countArgument(value, name);
  if (typeof value !== "string") throw wrongType(name, "a number, or the name of a column", value);
  if (value.isWellFormed()) return value;
  throw outOfRange(name, "a name with no lone surrogate", value);
}

/** The character's code, or -1 for none. */
export function delimiterArgument(value: unknown): number {
  if (value === undefined) return -1;
  if (typeof value !== "string") throw wrongType("options.delimiter", "a string", value);
  if (value.length === 1 && value <= "\x7f") return value.charCodeAt(0);
  throw outOfRange("options.delimiter", "one ASCII character", value);
}

export function hasEnding(text: string, delimiter: number): boolean {
  return delimiter < 0 ? /[\n\r]/.test(text) : text.includes(String.fromCharCode(delimiter));
}

function markerArgument(value: unknown, name: string, delimiter: number): string {
  if (value === undefined) return "";
  if (typeof value !== "string") throw wrongType(name, "a string", value);
  if (value !== "" && value.length <= longestMarker && value.isWellFormed() && !hasEnding(value, delimiter))
    return value;
  throw outOfRange(name, `1 to ${longestMarker} characters, none of which ends a line`, value);
}
