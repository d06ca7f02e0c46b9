import type { Bulk, Handle, NativeKey, NativeText, Posted, SwitchHandle, VecHandle } from "./types";

/** Changes a vector, or with a switch promises a changed copy. */
export interface Rework {
  (vec: VecHandle): void;
  (vec: VecHandle, stop: SwitchHandle): Promise<VecHandle>;
}

export interface VectorFunctions {
  vecCreate(): VecHandle;
  vecLength(vec: VecHandle): number;
  /** Of a vector or a table, where a hole is a null. */
  entriesFrom(
    collection: Handle,
    start: number,
    limit: number,
    batch: Uint32Array,
    asBytes: boolean,
  ): NativeKey;
  entryAt(collection: Handle, index: number, asBytes: boolean): NativeKey | null | undefined;
  stats(collection: Handle, figures: Float64Array): void;
  vecPush(vec: Posted<"slot">, text: Posted<NativeText>): void;
  vecSet(vec: Posted<"slot">, index: Posted<number>, text: Posted<NativeText>): void;
  vecSort: Rework;
  vecDedupe: Rework;
  vecPushNull(vec: VecHandle): void;
  vecSetNull(vec: VecHandle, index: number): void;
  vecTruncate(vec: VecHandle, length: number): void;
  vecSlice(vec: VecHandle, start: number, end: number): VecHandle;
  vecTake(vec: VecHandle, indices: Uint32Array): VecHandle;
  vecOfKeys: Bulk<Handle, VecHandle>;
  vecJoin(vec: VecHandle, separator: NativeText): string;
  entryCount(collection: Handle): number;
  /** The bytes of all its strings. */
  totalSize: Bulk<Handle, number>;
}
