import type { Handle, SnapshotReaderHandle, SwitchHandle, TableHandle, VecHandle } from "./types";

export interface SnapshotFunctions {
  snapshotWriterCreate(collection: Handle, kind: number, holdsBytes: boolean): Handle<"snapshot writer">;
  snapshotSize(writer: Handle<"snapshot writer">, collection: Handle): number;
  snapshotWrite(writer: Handle<"snapshot writer">, collection: Handle, out: Uint8Array): number;
  snapshotReaderCreate(inputSize: number): SnapshotReaderHandle;
  /** Gives the kind, or 0 until it is known. */
  snapshotFeed(reader: SnapshotReaderHandle, chunk: Uint8Array): number;
  snapshotHasByteKeys(reader: SnapshotReaderHandle): boolean;
  snapshotFinishVec(reader: SnapshotReaderHandle): VecHandle;
  snapshotFinishTable(reader: SnapshotReaderHandle): TableHandle;
  snapshotFinishTableAsync(reader: SnapshotReaderHandle, stop: SwitchHandle): Promise<TableHandle>;
}
