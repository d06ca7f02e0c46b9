/// <reference types="node" preserve="true" />
export type { ErrorCode, StrcellError } from "./checks/errors";
export * from "./frozen/public";
export { includeDir } from "./include-dir";
export type { AbortOptions } from "./io/abort";
export type { LineProgress, ProgressOptions } from "./io/progress";
export type { FilePath } from "./io/read-file";
export type * from "./lines/public";
export * from "./live/public";
export * from "./shared/public";
export type { SharedSnapshot } from "./snapshots/sharing";
export type { NearestOptions, Neighbour } from "./store/nearest";
export type { SetLike } from "./store/source";
export type { CollectionStats } from "./store/stats";
export * from "./values/public";
