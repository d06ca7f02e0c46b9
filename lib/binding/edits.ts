import type { CellEdit, CellMaker, NativeText } from "./types";

export interface EditFunctions {
  textFromUtf8: CellMaker<[bytes: Uint8Array, lossy: boolean]>;
  textFromUtf16: CellMaker<[bytes: Uint8Array, bigEndian: boolean, lossy: boolean]>;
  textSlice: CellMaker<[text: Uint8Array, start: number, end: number]>;
  textReplace: CellEdit<[start: number, end: number, text: NativeText]>;
  textTrim: CellEdit<[atStart: boolean, atEnd: boolean]>;
  textSurround: CellEdit<[before: NativeText, after: NativeText, count: number]>;
  textInsertRepeated: CellEdit<[at: number, unit: NativeText, count: number]>;
  textReplaceAll: CellEdit<[pattern: NativeText, replacement: NativeText]>;
  textExpandTabs: CellEdit<[width: number]>;
  textRetain: CellEdit<[keep: Uint8Array]>;
  textAsciiCase: CellEdit<[upper: boolean]>;
  textOverwrite: CellEdit<[at: number, text: NativeText]>;
  overwrite(target: Uint8Array, at: number, text: NativeText): void;
}
