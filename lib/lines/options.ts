// The options for reading lines, as the caller gives them.
import type { StrcellError } from "../checks/errors";
import type { ProgressOptions } from "../io/progress";

/**
 * A field's index, from 0, or its name in a table's header or in a log. In `"jsonl"` it is a dotted path, or an array of
 * names where one has a dot.
 */
export type Field = number | string | readonly string[];

/** What a field is compared with, as text. */
type Wanted = string | number | bigint | boolean;

/** Options for reading lines. The steps from `delimiter` to `skipEmpty` run in this order. */
export interface ReadLinesOptions extends ProgressOptions {
  /** Any label of the Encoding Standard. The default is UTF-8, and a byte-order mark overrides it. */
  encoding?: string;
  /** Puts U+FFFD for bytes that are invalid in the encoding, instead of throwing. */
  lossy?: boolean;
  /** One ASCII character that ends an entry instead of the line endings, such as `"\0"`. */
  delimiter?: string;
  /** Leaves out this many lines at the start. */
  skipLines?: number;
  /** Cuts a line from this marker on, where it starts the line or follows white space. In a table or a log, it must start it. */
  comment?: string;
  /** A table, a hosts file, JSON Lines, or a web server's log. By default the lines are plain. */
  format?: "csv" | "tsv" | "hosts" | "jsonl" | "combined";
  /** Keeps only this field. In a table, a name implies a header. */
  field?: Field;
  /** What is between fields. By default it is any run of spaces and tabs, or for `"csv"` the one that fits. */
  separator?: string;
  /** Whether a table's fields may be in quotes. By default they may in `"csv"`, and in `"tsv"` if its header is. */
  quotes?: boolean;
  /** A table's first row is a header, though its fields are chosen by index. */
  header?: boolean;
  /** Leaves out this many rows at the end of a table. With 0, a last row that looks like totals is data. */
  skipLastRows?: number;
  /** The mark before the fraction of a number. By default the first values show it. */
  decimal?: "." | ",";
  /** As `String#trim`. */
  trim?: boolean;
  /** Keeps the lines in which each of these fields equals one of its values. A `Map` can have any `Field` as a key. */
  where?:
    | Readonly<Record<string, Wanted | readonly Wanted[]>>
    | ReadonlyMap<Field, Wanted | readonly Wanted[]>;
  /** As `String#toLowerCase`. A map's values keep their case. */
  lowerCase?: boolean;
  /** Leaves out entries of no bytes. */
  skipEmpty?: boolean;
  /** Refuses a line, or a row of a table, of more bytes than this. */
  maxLineBytes?: number;
  /** Refuses input of more bytes than this, once it is unpacked. */
  maxBytes?: number;
  /** Is given the error of each invalid line, which is then left out. If it throws, the read stops. */
  onInvalid?: (error: StrcellError & { line: number }) => void;
}

/** Goes with `{ keys: "bytes" }`. */
export interface DecodeOption {
  /** The lines spell their bytes in hex, with or without `0x`. By default a key is its line's bytes. */
  decode?: "hex";
}

/** For reading into a `StringVec`. */
export interface VecReadOptions {
  /** Gives what `dedupe()` would, and memory follows the distinct lines. */
  dedupe?: boolean;
  /** Gives what `sort()` would. */
  sort?: boolean;
}

/** For reading into a map. */
export interface ValueReadOptions<Values> {
  /** The field that has the value. The key's `field` is 0 by default. */
  valueField: Field;
  /** The type of every value. The default is `"string"`. */
  values?: Values;
}

/** With the options of every target. */
export type AnyReadOptions = ReadLinesOptions &
  DecodeOption &
  VecReadOptions &
  Partial<ValueReadOptions<string>> & { keys?: "bytes" };
