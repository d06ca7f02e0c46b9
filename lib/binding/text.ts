import type { NativeText } from "./types";

export interface TextFunctions {
  checkUtf8(bytes: Uint8Array): void;
  countChars(text: NativeText): number;
  floorBoundary(text: Uint8Array, at: number): number;
  ceilBoundary(text: Uint8Array, at: number): number;
  skipChars(text: Uint8Array, at: number, count: number): number;
  lineEnd(text: Uint8Array, from: number): number;
  substring(text: Uint8Array, start: number, end: number): string;
  indexOf(text: Uint8Array, pattern: NativeText, from: number): number;
  lastIndexOf(text: Uint8Array, pattern: NativeText, from: number): number;
  startsWith(text: Uint8Array, prefix: NativeText): boolean;
  endsWith(text: Uint8Array, suffix: NativeText): boolean;
  levenshtein(a: NativeText, b: NativeText, max: number, swaps: boolean): number;
  hamming(a: NativeText, b: NativeText): number;
  charFrequencies(text: NativeText): Uint32Array;
  longestCommonSubstring(a: NativeText, b: NativeText): string;
}
