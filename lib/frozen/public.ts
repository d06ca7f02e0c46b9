export { FrozenMap, type FrozenMapWriteOptions } from "./frozen-map";
export { FrozenSet } from "./frozen-set";
export type { KeyBounds, KeyRange } from "./range";
export type { FrozenWriteOptions } from "./write-options";
