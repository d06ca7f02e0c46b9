import type { Answer, Handle, NativeKey, NativeText, Posted } from "./types";

type SharedHandle = Handle<"shared">;

/** A number in a map of numbers, and otherwise text or bytes. */
export type PostedValue = Posted<number> | Posted<NativeText>;

/** A `ttl` is in ms: 0 for the map's own, and `Infinity` for none. */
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
  sharedHas(request: Posted): Answer<boolean>;
  sharedSet(request: Posted, value: PostedValue, ttl: Posted<number>): void;
  /** With 0 for `expects`, the key must be absent. */
  sharedSetIf(
    request: Posted,
    expects: Posted<number>,
    expected: PostedValue | undefined,
    value: PostedValue,
    ttl: Posted<number>,
  ): Answer<boolean>;
  sharedIncrement(request: Posted, by: Posted<number>, ttl: Posted<number>): Answer<number>;
  sharedCountDown(request: Posted): void;
  sharedDelete(request: Posted): Answer<boolean>;
  sharedTtlOf(request: Posted): Answer<number | undefined>;
  sharedExpire(request: Posted, ttl: Posted<number>): Answer<boolean>;
  /** A cursor starts at 0, and is -1 once it has passed the last slot. */
  sharedNext(
    map: SharedHandle,
    cursor: Float64Array,
    withValue: boolean,
  ): NativeKey | [NativeKey, unknown] | undefined;
  /** Gives how many keys it deleted. */
  sharedDeleteSome(map: SharedHandle, cursor: Float64Array, prefix: NativeText): number;
}
