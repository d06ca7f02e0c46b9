// The only file that loads the addon. Each function here is defined in native/binding/export_*.cpp.
import { join } from "node:path";
import { admitString, allocateBuffer } from "./checks/js-heap";

declare const kind: unique symbol;

/** An opaque reference to a native object, which is freed once this is unreachable. */
export interface Handle<Kind extends string = string> {
  readonly [kind]: Kind;
}
export type VecHandle = Handle<"vec">;
export type LineReaderHandle = Handle<"line reader">;

/** A JS string, or UTF-8 that the addon takes as it is. */
export type NativeText = string | Uint8Array;

/** The buffer that holds a heap string's block; undefined for an inline string. */
export type Block = ArrayBuffer | undefined;

/** Writes a new cell at `offset` in `pool`. */
export type CellMaker<Args extends unknown[]> = (pool: ArrayBuffer, offset: number, ...args: Args) => Block;

export type CellQuery<Args extends unknown[], Result> = (
  pool: ArrayBuffer,
  offset: number,
  block: Block,
  ...args: Args
) => Result;

export type CellEdit<Args extends unknown[]> = CellQuery<Args, Block>;

interface CellFunctions {
  readonly cellWidth: number;
  readonly shortTag: number;
  readonly heapTag: number;
  readonly lengthOffset: number;
  readonly maxSize: number;
  readonly pointerSize: number;

  cellFrom: CellMaker<[content: NativeText]>;
  cellClone: CellQuery<[toPool: ArrayBuffer, toOffset: number], void>;
  cellAppend: CellEdit<[content: NativeText]>;
  cellKeep: CellEdit<[start: number, end: number]>;
  cellTryInline: CellEdit<[]>;
  cellMoveToHeap: CellEdit<[]>;
  cellCapacity: CellQuery<[], number>;
  cellBlockOffset: CellQuery<[], number>;
  cellCStringOffset: CellQuery<[], number>;
  cellToString: CellQuery<[], string>;
  compare(a: NativeText, b: NativeText): number;
  equals(a: NativeText, b: NativeText): boolean;
  decode(bytes: Uint8Array): string;
  addressOf(bytes: Uint8Array): bigint;
}

interface HandleFunctions {
  dispose(handle: Handle): void;
  sweep(): number;
  clone<H extends Handle>(handle: H): H;
  memoryUsage(handle: Handle): number;
}

interface LineFunctions {
  lineReaderCreate(lossy: boolean, skipEmpty: boolean, offset: number): LineReaderHandle;
  lineReaderFeed(reader: LineReaderHandle, chunk: NativeText): number;
  lineReaderLine(reader: LineReaderHandle): number;
  lineReaderFinish(reader: LineReaderHandle): VecHandle;
}

interface VectorFunctions {
  vecCreate(): VecHandle;
  vecLength(vec: VecHandle): number;
  vecAt(vec: VecHandle, index: number): string | null | undefined;
  vecPush(vec: VecHandle, text: NativeText): void;
  vecSet(vec: VecHandle, index: number, text: NativeText): void;
  vecSort(vec: VecHandle): void;
  vecDedupe(vec: VecHandle): void;
  cellFromEntry: CellMaker<[vec: VecHandle, index: number]>;
  vecPointerTableSize(vec: VecHandle): number;
  vecWritePointerTable(vec: VecHandle, table: Uint8Array): number;
}

interface Addon extends CellFunctions, HandleFunctions, LineFunctions, VectorFunctions {
  configure(allocate: typeof allocateBuffer, admit: typeof admitString): void;
}

export const native: Addon = require("node-gyp-build")(join(__dirname, ".."));

native.configure(allocateBuffer, admitString);
