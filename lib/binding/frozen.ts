import type {
  Answer,
  Bulk,
  FrozenHandle,
  Handle,
  NativeKey,
  NativeText,
  Posted,
  SwitchHandle,
  TableHandle,
} from "./types";

/** The keys among some ranks that start with something near a prefix. */
export type NearQuery = [start: number, end: number, prefix: NativeText, max: number, swaps: boolean];

/** A number that these take or give is a key's rank, unless its name says otherwise. */
export interface FrozenFunctions {
  frozenOpen(descriptor: number, path: string, size: number): FrozenHandle;
  frozenFromBytes(bytes: Uint8Array): FrozenHandle;
  frozenValueType(file: FrozenHandle): number;
  frozenHasByteKeys(file: FrozenHandle): boolean;
  frozenVerify(file: FrozenHandle, stop: SwitchHandle): Promise<unknown>;
  /** A table of the same entries. */
  frozenThawed: Bulk<Handle, TableHandle>;
  /** For a key that is not there, `-(rank + 1)` for the rank that it would have. */
  frozenSeek(request: Posted): Answer<number>;
  frozenRankPast(file: FrozenHandle, prefix: NativeText): number;
  frozenKeys(file: FrozenHandle, start: number, end: number, batch: Uint32Array, asBytes: boolean): NativeKey;
  frozenKeyAt(file: FrozenHandle, rank: number, asBytes: boolean): NativeKey;
  frozenValueAt(file: FrozenHandle, rank: number): unknown;
  frozenGet(request: Posted): unknown;
  /** Writes as many as fit, longest first, and gives how many there are, up to `limit`. */
  frozenPrefixesOf(file: FrozenHandle, text: NativeText, limit: number, ranks: Uint32Array): number;
  /** Of a frozen file or a table. An empty `separator` is none. */
  longestAffix(
    keys: Handle,
    text: NativeText,
    separator: NativeText,
    isSuffix: boolean,
    asBytes: boolean,
  ): NativeKey | undefined;
  frozenTop(file: FrozenHandle, start: number, end: number, limit: number): Uint32Array;
  frozenTopNear(file: FrozenHandle, ...query: [...NearQuery, limit: number]): Uint32Array;
  /** The start and the end of each range. */
  frozenRangesNear(file: FrozenHandle, ...query: NearQuery): Uint32Array;
  /** Pairs of a rank and a distance. */
  frozenNearest(
    file: FrozenHandle,
    query: NativeText,
    max: number,
    limit: number,
    swaps: boolean,
  ): Uint32Array;
}
