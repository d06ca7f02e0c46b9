import type { StrcellError } from "../checks/errors";
import type { Handle, LineReaderHandle, NativeText, SwitchHandle, TableHandle, VecHandle } from "./types";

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
  /** Gives the number of entries so far, as `lineReaderFinish` does. */
  lineReaderFeed(reader: LineReaderHandle, chunk: NativeText): number;
  lineReaderLine(reader: LineReaderHandle): number;
  lineReaderFault(reader: LineReaderHandle): StrcellError | undefined;
  lineReaderFinish(reader: LineReaderHandle): number;
  lineReaderVec(reader: LineReaderHandle): VecHandle;
  lineReaderTable(reader: LineReaderHandle): TableHandle;
  vecFindNonLine(vec: VecHandle, delimiter: number, stop: SwitchHandle): Promise<number>;
  vecStartsWithMark(vec: VecHandle): boolean;
  lineWriterCreate(delimiter: number): Handle<"line writer">;
  lineWriterWrite(writer: Handle<"line writer">, vec: VecHandle, out: Uint8Array): number;
  lineWriterLines(writer: Handle<"line writer">): number;
}
