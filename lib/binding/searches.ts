import type { Handle, NativeText, SwitchHandle, VecHandle } from "./types";

export interface SearchFunctions {
  vecIndexOf(vec: VecHandle, text: NativeText, from: number): number;
  vecIndexOfNull(vec: VecHandle, from: number): number;
  vecLowerBound(vec: VecHandle, text: NativeText): number;
  vecLowerBoundOfNull(vec: VecHandle): number;
  vecEntryEquals(vec: VecHandle, index: number, text: NativeText): boolean;
  vecArgsort(vec: VecHandle): Uint32Array<ArrayBuffer>;
  vecArgsortAsync(vec: VecHandle, stop: SwitchHandle): Promise<Handle<"indices">>;
  /** Copies as many as fit, from `start` on. */
  indicesCopyOut(indices: Handle<"indices">, start: number, out: Uint32Array): void;
  vecFindAll(
    vec: VecHandle,
    prefix: NativeText,
    suffix: NativeText,
    part: NativeText,
  ): Uint32Array<ArrayBuffer>;
  /** Pairs of an index and a distance. */
  vecNearest(
    vec: VecHandle,
    query: NativeText,
    max: number,
    limit: number,
    swaps: boolean,
  ): Uint32Array<ArrayBuffer>;
}
