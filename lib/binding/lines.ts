import type { Bulk, Handle, LineReaderHandle, NativeText, VecHandle } from "./types";

export interface LineFunctions {
  lineReaderCreate(lossy: boolean, skipEmpty: boolean, offset: number): LineReaderHandle;
  lineReaderFeed(reader: LineReaderHandle, chunk: NativeText): number;
  lineReaderLine(reader: LineReaderHandle): number;
  lineReaderFinish(reader: LineReaderHandle): VecHandle;
  vecFindNonLine: Bulk<VecHandle, number>;
  vecStartsWithMark(vec: VecHandle): boolean;
  lineWriterCreate(): Handle<"line writer">;
  lineWriterWrite(writer: Handle<"line writer">, vec: VecHandle, out: Uint8Array): number;
  lineWriterLines(writer: Handle<"line writer">): number;
}
