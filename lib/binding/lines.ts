import type { ErrorCode } from "../checks/errors";
import type { Bulk, Handle, ReadingHandle, SwitchHandle, TableHandle, VecHandle } from "./types";

type LineFault = [code: ErrorCode, message: string, line: number, offset?: number, option?: string];

/** A `delimiter` is the code of a character, or -1 for line endings. */
export interface LineFunctions {
  lowerCaseCreate(
    changed: Uint32Array,
    lowered: Uint32Array,
    cased: Uint32Array,
    caseIgnorable: Uint32Array,
  ): Handle<"lower case">;
  readingIntoVec(dedupe: boolean, sort: boolean): ReadingHandle;
  /** `others` is one less than their number. */
  readingIntoColumns(others: number): ReadingHandle;
  readingIntoTable(valueType: number, fold: number): ReadingHandle;
  readingVec: Bulk<ReadingHandle, VecHandle>;
  readingColumn(reading: ReadingHandle, column: number): VecHandle;
  readingTable: Bulk<ReadingHandle, TableHandle>;
  /** Turns to a new source, whose first `markLength` bytes are not staged. exports/line_options.hpp reads `options`. */
  lineReaderStart(reading: ReadingHandle, options: object, markLength: number, hasSequel: boolean): void;
  /** Keeps a copy for the next `lineReaderRead`. A job may be running. */
  lineReaderStage(reading: ReadingHandle, chunk: Uint8Array): void;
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
  lineReaderFault(reading: ReadingHandle, beforeLine: number): LineFault | undefined;
  /** Whether any key of this source was more than empty. */
  lineReaderHasKey(reading: ReadingHandle): boolean;
  findNonLine(source: Handle, delimiter: number, stop: SwitchHandle): Promise<number>;
  /** Of a vector or a frozen file, as it is now. */
  lineWriterCreate(source: Handle, delimiter: number): Handle<"line writer">;
  lineWriterWrite(writer: Handle<"line writer">, out: Uint8Array): number;
  lineWriterLines(writer: Handle<"line writer">): number;
}
