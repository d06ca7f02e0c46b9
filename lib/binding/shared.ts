import type { Handle, NativeKey, NativeText, Posted } from "./types";

type SharedHandle = Handle<"shared">;

/** A `ttl` is in ms: 0 for the map's own, and `Infinity` for none. A value is a number, or else `NativeText`. */
export interface SharedFunctions {
  readonly minSharedSize: number;
  readonly maxSharedMebibytes: number;
  /** The `descriptor` is -1 for no file. With a `size` of 0 it makes no map, and only opens one. */
  sharedOpen(
    descriptor: number,
    path: string,
    hasByteKeys: boolean,
    valueType: number,
    size: number,
    ttl: number,
    evicts: boolean,
    resets: boolean,
    keepsTtl: boolean,
    keepsEviction: boolean,
  ): SharedHandle;
  /** Writes the arguments that made it, from `hasByteKeys` to `evicts`. */
  sharedSettings(map: SharedHandle, out: Float64Array): void;
  /** In the order of `SharedMapStats`. */
  sharedStats(map: SharedHandle, out: Float64Array): void;
  sharedClear(map: SharedHandle): void;
  sharedGet(request: Posted): unknown;
  sharedHas(request: Posted): boolean;
  sharedSet(request: Posted, value: unknown, ttl: number): void;
  /** Without `expects`, the key must be absent. */
  sharedSetIf(request: Posted, expects: boolean, expected: unknown, value: unknown, ttl: number): boolean;
  sharedIncrement(request: Posted, by: number, ttl: number): number;
  sharedCountDown(request: Posted): void;
  sharedDelete(request: Posted): boolean;
  sharedTtlOf(request: Posted): number | undefined;
  sharedExpire(request: Posted, ttl: number): boolean;
  /** A cursor starts at 0, and is -1 once it has passed the last slot. */
  sharedNext(
    map: SharedHandle,
    cursor: Float64Array,
    withValue: boolean,
  ): NativeKey | [NativeKey, unknown] | undefined;
  /** Gives how many keys it deleted. */
  sharedDeleteSome(map: SharedHandle, cursor: Float64Array, prefix: NativeText): number;
}
