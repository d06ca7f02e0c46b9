import type { StrcellError } from "../checks/errors";
import type { Bulk, Handle, NativeText, ReadingHandle, SwitchHandle, TableHandle, VecHandle } from "./types";

type OptionsHandle = Handle<"line options">;

/** A `delimiter` is the code of a character, or -1 for line endings. */
export interface LineFunctions {
  lowerCaseCreate(
    changed: Uint32Array,
    lowered: Uint32Array,
    cased: Uint32Array,
    caseIgnorable: Uint32Array,
  ): Handle<"lower case">;
  lineOptionsCreate(
    format: number,
    delimiter: number,
    skipLines: number,
    maxLineBytes: number,
    comment: string,
    separator: string,
  ): OptionsHandle;
  lineOptionsSetChecks(
    options: OptionsHandle,
    lossy: boolean,
    keepsFaults: boolean,
    refusesMisreads: boolean,
  ): void;
  lineOptionsSetCleaning(
    options: OptionsHandle,
    trim: boolean,
    lowers: boolean,
    skipEmpty: boolean,
    tables: Handle<"lower case">,
  ): void;
  lineOptionsAddColumn(
    options: OptionsHandle,
    type: number,
    fieldFrom1: number,
    isNamed: boolean,
    name: string,
  ): void;
  readingIntoVec(dedupe: boolean, sort: boolean): ReadingHandle;
  /** `others` is one less than their number. */
  readingIntoColumns(others: number): ReadingHandle;
  readingIntoTable(valueType: number, fold: number): ReadingHandle;
  readingVec: Bulk<ReadingHandle, VecHandle>;
  readingColumn(reading: ReadingHandle, column: number): VecHandle;
  readingTable: Bulk<ReadingHandle, TableHandle>;
  /** Turns to a new source. Its byte-order mark is not staged. */
  lineReaderStart(
    reading: ReadingHandle,
    options: OptionsHandle,
    markLength: number,
    hasSequel: boolean,
  ): void;
  /** Keeps a copy for the next `lineReaderRead`, and gives its size. A job may be running. */
  lineReaderStage(reading: ReadingHandle, chunk: NativeText): number;
  lineReaderWatch(reading: ReadingHandle, offsets: Float64Array): void;
  /** Gives the offset that it has come to, as `lineReaderReadFile` does. */
  lineReaderRead(reading: ReadingHandle, isLast: boolean): number;
  lineReaderRead(reading: ReadingHandle, isLast: boolean, stop: SwitchHandle): Promise<number>;
  lineReaderReadFile(
    reading: ReadingHandle,
    descriptor: number,
    size: number,
    stop: SwitchHandle,
  ): Promise<number>;
  lineReaderReached(reading: ReadingHandle, progress: Float64Array): number;
  lineReaderFault(reading: ReadingHandle, beforeLine: number): StrcellError | undefined;
  lineReaderSigns(reading: ReadingHandle): LineSigns;
  findNonLine(source: Handle, delimiter: number, stop: SwitchHandle): Promise<number>;
  /** Of a vector or a frozen file, as it is now. */
  lineWriterCreate(source: Handle, delimiter: number): Handle<"line writer">;
  lineWriterWrite(writer: Handle<"line writer">, out: Uint8Array): number;
  lineWriterLines(writer: Handle<"line writer">): number;
}

/** What the lines so far suggest about the options that would fit them. */
export interface LineSigns {
  readonly seemsUtf8: boolean;
  /** Whether any key was more than empty. */
  readonly hasKey: boolean;
  /** The separator in use, if no line has had it. Otherwise empty. */
  readonly missingSeparator: string;
  /** The one that was guessed from a row of data, if a later row lacks it. Otherwise empty. */
  readonly doubtfulSeparator: string;
  /** Whether the rows of a CSV file with no header differ in width. */
  readonly isRagged: boolean;
  readonly endsWithTotals: boolean;
  readonly hasKeptQuotes: boolean;
  readonly hasCutQuotes: boolean;
  readonly hasKeptPadding: boolean;
}
