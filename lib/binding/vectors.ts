import type { CellMaker, Handle, NativeText, VecHandle } from "./types";

export interface VectorFunctions {
  vecCreate(): VecHandle;
  vecLength(vec: VecHandle): number;
  vecAt(vec: VecHandle, index: number): string | null | undefined;
  vecPush(vec: VecHandle, text: NativeText): void;
  vecSet(vec: VecHandle, index: number, text: NativeText): void;
  vecSort(vec: VecHandle): void;
  vecDedupe(vec: VecHandle): void;
  vecPushNull(vec: VecHandle): void;
  vecSetNull(vec: VecHandle, index: number): void;
  vecTruncate(vec: VecHandle, length: number): void;
  vecSortAsync(vec: VecHandle): Promise<void>;
  vecSlice(vec: VecHandle, start: number, end: number): VecHandle;
  vecTake(vec: VecHandle, indices: Uint32Array): VecHandle;
  vecOfKeys(collection: Handle): VecHandle;
  vecJoin(vec: VecHandle, separator: NativeText): string;
  entryCount(collection: Handle): number;
  /** The bytes of all its strings. */
  totalSize(collection: Handle): number;
  cellFromEntry: CellMaker<[vec: VecHandle, index: number]>;
  vecPointerTableSize(vec: VecHandle): number;
  vecWritePointerTable(vec: VecHandle, table: Uint8Array): number;
}
