import type { CellEdit, CellMaker, CellQuery, NativeText, Posted } from "./types";

export interface CellFunctions {
  readonly cellWidth: number;
  readonly shortTag: number;
  readonly heapTag: number;
  readonly lengthOffset: number;
  readonly maxSize: number;
  /** A function named `replyFrom…` leaves at most this many bytes in the reply. It answers their number, or else -1. */
  readonly maxReply: number;

  cellFrom: CellMaker<[content: NativeText]>;
  cellAppend: CellEdit<[content: NativeText]>;
  cellKeep: CellEdit<[start: number, end: number]>;
  cellTryInline: CellEdit<[]>;
  cellReserve: CellEdit<[additional: number]>;
  cellShrinkTo: CellEdit<[capacity: number]>;
  cellMoveToHeap: CellEdit<[]>;
  cellCapacity: CellQuery<[], number>;
  textToString(text: Posted<NativeText>): string;
  compare(a: NativeText, b: NativeText): number;
  equals(a: NativeText, b: NativeText): boolean;
  /** Gives how many bytes it wrote. */
  encodeInto(text: string, out: Uint8Array, at: number): number;
  decode(bytes: Uint8Array): string;
  decodeLossy(bytes: Uint8Array): string;
  hash(bytes: Uint8Array): number;
}
