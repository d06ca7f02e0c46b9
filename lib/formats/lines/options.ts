// The options for reading lines, from the caller to the addon: their types, their checks, and the reader that takes them.
import { type LineReaderHandle, native } from "../../binding";
import { countArgument, flagArgument, functionArgument } from "../../checks/arguments";
import { codedError, outOfRange, type StrcellError, wrongType } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { type ProgressOptions, progressOptionNames, progressOptions } from "../../io/progress";
import { encodingArgument } from "./encoding";
import { caseTables } from "./lower-case";
import type { Target } from "./targets";

/** Options for reading lines. The steps from `delimiter` to `skipEmpty` run in this order. */
export interface ReadLinesOptions extends ProgressOptions {
  /** Any label that `TextDecoder` knows. The default is UTF-8, and a byte-order mark overrides it. */
  encoding?: string;
  /** Puts U+FFFD for bytes that are invalid in the encoding, instead of throwing. */
  lossy?: boolean;
  /** One ASCII character that ends an entry instead of the line endings, such as `"\0"`. */
  delimiter?: string;
  /** Leaves out this many lines at the start. */
  skipLines?: number;
  /** Cuts a line from this marker on, where it starts the line or follows white space. */
  comment?: string;
  /** Keeps only this field, counting from 0. */
  field?: number;
  /** What is between fields. By default it is any run of spaces and tabs. */
  separator?: string;
  /** As `String#trim`. */
  trim?: boolean;
  /** As `String#toLowerCase`. */
  lowerCase?: boolean;
  /** Leaves out entries of no bytes. */
  skipEmpty?: boolean;
  /** Is given the error of each invalid line, which is then left out. If it throws, the read stops. */
  onInvalid?: (error: StrcellError & { line: number }) => void;
}

/** With the options of every target. */
export type AnyReadOptions = ReadLinesOptions & { dedupe?: boolean; sort?: boolean };

/** The same, checked. */
export interface ReadSettings
  extends ProgressOptions,
    Pick<ReadLinesOptions, "encoding" | "onInvalid" | "field"> {
  lossy: boolean;
  /** The character's code, or -1. */
  delimiter: number;
  skipLines: number;
  /** Empty for none, as `separator` is. */
  comment: string;
  separator: string;
  trim: boolean;
  lowerCase: boolean;
  skipEmpty: boolean;
  dedupe: boolean;
  sort: boolean;
}

const longestMarker = 64;

export function readSettings(given: AnyReadOptions | undefined, target: Target): ReadSettings {
  const options = optionsArgument(given, [
    "encoding",
    "lossy",
    "delimiter",
    "skipLines",
    "comment",
    "field",
    "separator",
    "trim",
    "lowerCase",
    "skipEmpty",
    ...target.optionNames,
    "onInvalid",
    ...progressOptionNames,
  ]);
  const flag = (name: "dedupe" | "sort"): boolean =>
    target.optionNames.includes(name) && flagArgument(options[name], `options.${name}`);
  const { field, onInvalid, skipLines = 0 } = options;
  const delimiter = delimiterArgument(options.delimiter);
  const separator = markerArgument(options.separator, "options.separator", delimiter);
  if (separator !== "" && field === undefined)
    throw codedError(
      "ERR_INVALID_ARG_TYPE",
      "options.separator needs options.field, to say which field to keep",
    );
  return {
    ...progressOptions(options),
    encoding: encodingArgument(options.encoding, "options.encoding"),
    lossy: flagArgument(options.lossy, "options.lossy"),
    delimiter,
    skipLines: countArgument(skipLines, "options.skipLines"),
    comment: markerArgument(options.comment, "options.comment", delimiter),
    field: field === undefined ? undefined : countArgument(field, "options.field"),
    separator,
    trim: flagArgument(options.trim, "options.trim"),
    lowerCase: flagArgument(options.lowerCase, "options.lowerCase"),
    skipEmpty: flagArgument(options.skipEmpty, "options.skipEmpty"),
    dedupe: flag("dedupe"),
    sort: flag("sort"),
    onInvalid: onInvalid === undefined ? undefined : functionArgument(onInvalid, "options.onInvalid"),
  };
}

/** `offset` is that of the first byte that it will be fed. */
export function createReader(settings: ReadSettings, target: Target, offset: number): LineReaderHandle {
  return native.lineReaderCreate(
    target.sink,
    settings.dedupe,
    settings.sort,
    offset,
    settings.lossy,
    settings.onInvalid !== undefined,
    settings.delimiter < 0 && settings.encoding !== "utf-8",
    settings.delimiter,
    settings.skipLines,
    settings.comment,
    (settings.field ?? -1) + 1,
    settings.separator,
    settings.trim,
    settings.lowerCase,
    caseTables(settings.lowerCase),
    settings.skipEmpty,
  );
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
