import type { Answer, Handle, NativeKey, NativeText, Posted, SwitchHandle } from "./types";

type SharedHandle = Handle<"shared">;

/** A number in a map of numbers, and otherwise text or bytes. */
export type PostedValue = Posted<number> | Posted<NativeText>;

/** A `ttl` is in ms: 0 if none was given, and `Infinity` for none. */
export interface SharedFunctions {
  readonly minSharedSize: number;
  readonly maxSharedMebibytes: number;
  readonly defaultBusyTimeout: number;
  /** The `descriptor` is -1 for no file, and `evicts` for the file's. With a `size` of 0 it makes no map. */
  sharedOpen(
    descriptor: number,
    path: string,
    hasByteKeys: boolean,
    valueType: number,
    size: number,
    ttl: number,
    evicts: number,
    resets: boolean,
    busyTimeout: number,
    memoryLimit: number,
  ): SharedHandle;
  /** Writes what holds for this opening now, from `hasByteKeys` to `evicts`. A `ttl` of 0 is none. */
  sharedSettings(map: SharedHandle, out: Float64Array): void;
  /** False while a process that knows only version 1 has it open. */
  sharedGrow(map: SharedHandle, size: number): boolean;
  sharedSetTime(map: SharedHandle, time: number): void;
  /** In the order of `statsOf`. The last takes longer, and is left out if `out` has no room for it. */
  sharedStats(map: SharedHandle, out: Float64Array): void;
  sharedIsInUse(descriptor: number, path: string): boolean;
  sharedSave(
    map: SharedHandle,
    descriptor: number,
    path: string,
    memoryLimit: number,
    stop: SwitchHandle,
  ): Promise<boolean>;
  sharedClear(map: SharedHandle): void;
  /** It gives nothing in the last `staleFor` ms of a computed entry. */
  sharedGet(request: Posted, staleFor: Posted<number>): unknown;
  /** It counts neither as a hit nor as a use. */
  sharedPeek(request: Posted): unknown;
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
  sharedReplace(request: Posted, value: PostedValue, ttl: Posted<number>): Answer<boolean>;
  /** Its reply is the ms that are left. */
  sharedCountHit(request: Posted, ttl: Posted<number>, limit: Posted<number>): Answer<number>;
  sharedTakeBackHit(request: Posted): void;
  sharedDeleteIf(request: Posted, expected: PostedValue): Answer<boolean>;
  sharedDelete(request: Posted): Answer<boolean>;
  sharedTtlOf(request: Posted): Answer<number | undefined>;
  sharedExpire(request: Posted, ttl: Posted<number>): Answer<boolean>;
  /** Its leases end when it is freed. */
  sharedOwner(map: SharedHandle): Handle<"owner">;
  sharedTryLock(
    request: Posted,
    owner: Posted<"slot">,
    ticket: Posted<number>,
    ttl: Posted<number>,
  ): Answer<boolean>;
  sharedGiveUp(
    request: Posted,
    owner: Posted<"slot">,
    ticket: Posted<number>,
    isLock: Posted<number>,
  ): Answer<boolean>;
  /** Gives the place of the outcome in the addon's `Claim`. */
  sharedClaim(
    request: Posted,
    owner: Posted<"slot">,
    ticket: Posted<number>,
    staleFor: Posted<number>,
  ): Answer<number>;
  sharedSettle(
    request: Posted,
    owner: Posted<"slot">,
    ticket: Posted<number>,
    value: PostedValue,
    ttl: Posted<number>,
    staleFor: Posted<number>,
  ): void;
  /** A cursor starts as two zeros. Gives some keys, or undefined at the end. */
  sharedNextKeys(map: SharedHandle, cursor: Uint32Array): NativeKey[] | undefined;
  /** Gives how many keys it deleted, or undefined at the end. */
  sharedDeleteSome(map: SharedHandle, cursor: Uint32Array, prefix: NativeText): number | undefined;
}
