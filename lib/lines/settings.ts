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
import { type Column, conditionsOf, fieldArgument, withParents } from "./columns";
import { formats, refuseConflict } from "./formats";
import type { AnyReadOptions, ReadLinesOptions } from "./options";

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
    Pick<ReadLinesOptions, "encoding" | "format" | "quotes" | "header" | "skipLastRows" | "onInvalid"> {
  lossy: boolean;
  /** The character's code, or -1. */
  delimiter: number;
  skipLines: number;
  /** Empty for none, as `separator` and `decimal` are. */
  comment: string;
  separator: string;
  decimal: "" | "." | ",";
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
  "quotes",
  "header",
  "skipLastRows",
  "decimal",
  "where",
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
  const { field, quotes, header, skipLastRows, decimal, onInvalid, skipLines = 0 } = options;
  const format = formatArgument(options.format);
  const delimiter = delimiterArgument(options.delimiter);
  const keys = keysArgument(options.keys);
  const key: Column = {
    type: keyType(options.decode, keys),
    field: field === undefined ? undefined : fieldArgument(field, "options.field"),
    name: "options.field",
  };
  const kept = shape.columnsOf(key, options);
  const columns = [...kept, ...conditionsOf(options.where, format, kept)];
  const settings: ReadSettings = {
    ...progressOptions(options),
    encoding: encodingArgument(options.encoding, "options.encoding"),
    lossy: flagArgument(options.lossy, "options.lossy"),
    delimiter,
    skipLines: countArgument(skipLines, "options.skipLines"),
    comment: markerArgument(options.comment, "options.comment", delimiter),
    format,
    separator: markerArgument(options.separator, "options.separator", delimiter),
    quotes: quotes === undefined ? undefined : flagArgument(quotes, "options.quotes"),
    header: header === undefined ? undefined : flagArgument(header, "options.header"),
    skipLastRows:
      skipLastRows === undefined ? undefined : countArgument(skipLastRows, "options.skipLastRows"),
    decimal: decimal === undefined ? "" : choiceArgument(decimal, "options.decimal", [".", ","]),
    columns: format === "jsonl" ? columns.map(withParents) : columns,
    keys,
    trim: flagArgument(options.trim, "options.trim"),
    lowerCase: flagArgument(options.lowerCase, "options.lowerCase"),
    skipEmpty: flagArgument(options.skipEmpty, "options.skipEmpty"),
    maxLineBytes: limitArgument(options.maxLineBytes, "options.maxLineBytes"),
    maxBytes: limitArgument(options.maxBytes, "options.maxBytes"),
    needsValidLine: shape.needsValidLine === true,
    onInvalid: onInvalid === undefined ? undefined : functionArgument(onInvalid, "options.onInvalid"),
  };
  refuseConflict(settings);
  return settings;
}

function formatArgument(value: unknown): ReadSettings["format"] {
  return value === undefined ? undefined : choiceArgument(value, "options.format", formats);
}

function keyType(decode: unknown, keys: KeyCodec): Column["type"] {
  if (decode === undefined) return "key";
  const type = choiceArgument(decode, "options.decode", ["hex"]);
  if (keys.isBytes) return type;
  throw codedError("ERR_INVALID_ARG_TYPE", 'options.decode gives bytes, so it needs { keys: "bytes" }');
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
