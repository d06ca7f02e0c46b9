export type { SharedMapOptions, TtlOptions } from "./options";
export { SharedMap, type SharedMapConstructor } from "./shared-map";
export type { SharedMapStats } from "./stats";
