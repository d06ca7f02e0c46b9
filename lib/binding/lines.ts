import type { StrcellError } from "../checks/errors";
import type {
  Bulk,
  Handle,
  LineReaderHandle,
  NativeText,
  SwitchHandle,
  TableHandle,
  VecHandle,
} from "./types";

/** A `delimiter` is the code of a character, or -1 for line endings. */
export interface LineFunctions {
  lowerCaseCreate(
    changed: Uint32Array,
    lowered: Uint32Array,
    cased: Uint32Array,
    caseIgnorable: Uint32Array,
  ): Handle<"lower case">;
  lineReaderCreate(
    into: number,
    dedupe: boolean,
    sort: boolean,
    offset: number,
    lossy: boolean,
    keepsFaults: boolean,
    refusesMisreads: boolean,
    delimiter: number,
    skipLines: number,
    comment: string,
    fieldFrom1: number,
    separator: string,
    trim: boolean,
    lowers: boolean,
    lowerCase: Handle<"lower case">,
    skipEmpty: boolean,
  ): LineReaderHandle;
  /** Keeps a copy for the next `lineReaderRead`, and gives its size. A job may be running. */
  lineReaderStage(reader: LineReaderHandle, chunk: NativeText): number;
  lineReaderWatch(reader: LineReaderHandle, offsets: Float64Array): void;
  /** Gives the offset that it has come to, as `lineReaderReadFile` does. */
  lineReaderRead(reader: LineReaderHandle, isLast: boolean): number;
  lineReaderRead(reader: LineReaderHandle, isLast: boolean, stop: SwitchHandle): Promise<number>;
  lineReaderReadFile(
    reader: LineReaderHandle,
    descriptor: number,
    size: number,
    stop: SwitchHandle,
  ): Promise<number>;
  lineReaderReached(reader: LineReaderHandle, progress: Float64Array): number;
  lineReaderFault(reader: LineReaderHandle, beforeLine: number): StrcellError | undefined;
  lineReaderSeemsUtf8(reader: LineReaderHandle): boolean;
  lineReaderVec: Bulk<LineReaderHandle, VecHandle>;
  lineReaderTable: Bulk<LineReaderHandle, TableHandle>;
  vecFindNonLine(vec: VecHandle, delimiter: number, stop: SwitchHandle): Promise<number>;
  vecStartsWithMark(vec: VecHandle): boolean;
  lineWriterCreate(delimiter: number): Handle<"line writer">;
  lineWriterWrite(writer: Handle<"line writer">, vec: VecHandle, out: Uint8Array): number;
  lineWriterLines(writer: Handle<"line writer">): number;
}
