import type { Answer, CellEdit, CellMaker, CellQuery, NativeText, Posted } from "./types";

export interface FixedFunctions {
  tinyFrom: CellMaker<[text: NativeText]>;
  tinyIsAll: CellQuery<[digits: boolean, letters: boolean], boolean>;
  tinyRecase: CellEdit<[firstUpper: boolean, restUpper: boolean]>;
  /** A size of -1 takes any. */
  cellFromHex: CellMaker<[hex: NativeText, size: number]>;
  /** The digits must fill `out` exactly. */
  hexDecode(hex: NativeText, out: Uint8Array): void;
  replyFromHex(hex: NativeText): Answer<number>;
  toHex(bytes: Posted<NativeText>): `0x${string}`;
}
