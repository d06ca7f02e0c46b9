// The lines that a verb reads, and the one table of flags for reading them.
import { fstatSync } from "node:fs";
import { refuseFolder } from "../io/read-file";
import type { AnyReadOptions } from "../lines/options";
import { linesOfSource } from "../lines/read";
import { readSettings, type Shape } from "../lines/settings";
import type { Target } from "../lines/targets";
import { checkUsage, UsageError } from "./command";
import type { Flags } from "./flags";
import { say } from "./messages";
import { showProgress } from "./progress-bar";

export const readingFlags: Flags = {
  format: ["NAME", "jsonl, combined, csv, tsv or hosts; by default the lines are plain"],
  field: [
    "FIELD",
    "keeps this field: a name, a path such as req.url, or a number from 0; the name 2021 is '\"2021\"'",
  ],
  where: [
    "FIELD=VALUE",
    "keeps the lines where FIELD is exactly VALUE; given again, adds a value or another field",
  ],
  separator: ["MARK", 'is between fields; "\\t" is a tab'],
  header: ["", "says that a table whose fields are chosen by number has a header"],
  quotes: ["", "says that a table's fields may be quoted; --no-quotes, that quotes are text"],
  decimal: ["CHAR", 'is the decimal mark in numbers, "." or ","'],
  skipLines: ["N", "leaves out the first N lines"],
  skipLastRows: ["N", "leaves out a table's last N rows, such as its totals"],
  comment: ["MARK", "cuts a line from MARK on, at its start or after white space"],
  trim: ["", "removes white space from both ends"],
  lowerCase: ["", "lowers the case"],
  skipEmpty: ["", "leaves out empty entries"],
  skipInvalid: ["", "reports invalid lines, and leaves them out; messages call it onInvalid"],
  delimiter: ["CHAR", 'ends an entry instead of line endings; "\\0" is NUL'],
  encoding: ["NAME", "of the input, if it is not UTF-8"],
  lossy: ["", "puts U+FFFD for invalid bytes"],
  keys: ["NAME", "bytes, to take the bytes as they are, in whatever encoding"],
  decode: ["NAME", "hex, for keys of bytes that are spelled so"],
  maxLineBytes: ["SIZE", "refuses a longer line; a SIZE is bytes, or ends in K, M or G"],
  maxBytes: ["SIZE", "refuses more input than this, unpacked"],
};

export type ReadingFlags = Omit<AnyReadOptions, "where"> & {
  skipInvalid?: boolean;
  where?: [string, string][];
};

/** Past this, invalid lines are only counted. */
const mostReported = 100;

export class Input {
  readonly options: AnyReadOptions;
  #skipped = 0;
  #hasUsedStandardInput = false;

  constructor({ skipInvalid, where, ...flags }: ReadingFlags) {
    const options: AnyReadOptions = flags;
    if (options.decode !== undefined) options.keys ??= "bytes";
    if (where !== undefined) {
      const valuesOf = (field: string): string[] =>
        where.filter(([name]) => name === field).map(([, value]) => value);
      options.where = Object.fromEntries(where.map(([field]) => [field, valuesOf(field)]));
    }
    if (skipInvalid)
      options.onInvalid = ({ message }) => ++this.#skipped <= mostReported && say(`left out: ${message}`);
    if (process.stderr.isTTY) options.onProgress = (progress) => showProgress("reading", progress);
    this.options = options;
  }

  /** What the library takes for `files`, among which `-` is standard input. It checks the options for `shape`. */
  sources(files: string[], shape: Shape): unknown {
    checkUsage(() => readSettings(this.options, shape));
    const sources = (files.length > 0 ? files : ["-"]).map((file) =>
      file === "-" ? this.#standardInput() : file,
    );
    return sources.length > 1 ? sources : sources[0];
  }

  read<Result>(files: string[], target: Target<Result>): Promise<Result> {
    return linesOfSource(this.sources(files, target), target, this.options);
  }

  /** For files other than the input. As an array, even of one, their errors name them. */
  readBeside<Result>(files: string[], target: Target<Result>): Promise<Result> {
    return linesOfSource([this.sources(files, target)].flat(), target, this.options);
  }

  reportSkipped(): void {
    const count = this.#skipped;
    if (count > 0) say(`${count} invalid ${count === 1 ? "line was" : "lines were"} skipped`);
  }

  #standardInput(): NodeJS.ReadableStream {
    if (this.#hasUsedStandardInput) throw new UsageError("standard input can be read only once");
    this.#hasUsedStandardInput = true;
    // Node makes an empty stream of a folder.
    refuseFolder(fstatSync(0), "standard input");
    return process.stdin;
  }
}
