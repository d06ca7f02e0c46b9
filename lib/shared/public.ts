export type { ComputeOptions } from "./computing";
export type { SharedLock } from "./leases";
export type { SharedMapOptions, TtlOptions } from "./options";
export { SharedMap } from "./shared-map";
export type { SharedMapStats } from "./stats";
