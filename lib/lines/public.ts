export type { ReadLinesOptions } from "./options";
export type { LineSource } from "./sources";
export type { WriteLinesOptions } from "./write";
