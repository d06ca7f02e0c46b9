import type { VecHandle } from "./types";

type Validity = [bitmap: Uint8Array, offset: number];

export interface ArrowFunctions {
  arrowAppend(
    ...args: [
      to: VecHandle,
      count: number,
      ...Validity,
      offsets: Uint8Array,
      isLarge: boolean,
      data: Uint8Array,
    ]
  ): void;
  arrowAppendViews(
    ...args: [
      to: VecHandle,
      count: number,
      ...Validity,
      views: Uint8Array,
      bounds: Uint32Array,
      data: Uint8Array,
    ]
  ): void;
  arrowAppendEncoded(
    ...args: [to: VecHandle, indices: Uint32Array, ...Validity, dictionary: VecHandle]
  ): void;
  arrowWriteOffsets(vec: VecHandle, start: number, offsets: Uint32Array): number;
  arrowWriteData(vec: VecHandle, start: number, end: number, data: Uint8Array, bitmap: Uint8Array): number;
}
