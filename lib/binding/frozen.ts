import type {
  Bulk,
  FrozenHandle,
  Handle,
  NativeKey,
  NativeText,
  Posted,
  SwitchHandle,
  TableHandle,
} from "./types";

/** A number that these take or give is a key's rank, unless its name says otherwise. */
export interface FrozenFunctions {
  frozenOpen(descriptor: number, path: string, size: number): FrozenHandle;
  frozenFromBytes(bytes: Uint8Array): FrozenHandle;
  frozenValueType(file: FrozenHandle): number;
  frozenHasByteKeys(file: FrozenHandle): boolean;
  frozenVerify(file: FrozenHandle, stop: SwitchHandle): Promise<unknown>;
  /** The file is in memory. */
  frozenBuild(
    source: Handle,
    holdsBytes: boolean,
    valueType: number,
    stop: SwitchHandle,
  ): Promise<FrozenHandle>;
  /** A table of the same entries. */
  frozenThawed: Bulk<Handle, TableHandle>;
  /** Gives how many bytes it copied. */
  frozenCopyOut(file: FrozenHandle, offset: number, out: Uint8Array): number;
  /** For a key that is not there, `-(rank + 1)` for the rank that it would have. */
  frozenSeek(request: Posted): number;
  frozenRankPast(file: FrozenHandle, prefix: NativeText): number;
  frozenKeys(file: FrozenHandle, start: number, end: number, batch: Uint32Array, asBytes: boolean): NativeKey;
  frozenKeyAt(file: FrozenHandle, rank: number, asBytes: boolean): NativeKey;
  frozenValueAt(file: FrozenHandle, rank: number): unknown;
  frozenGet(request: Posted): unknown;
  /** Writes as many as fit, longest first, and gives how many there are, up to `limit`. */
  frozenPrefixesOf(file: FrozenHandle, text: NativeText, limit: number, ranks: Uint32Array): number;
  /** Pairs of a rank and a distance. */
  frozenNearest(
    file: FrozenHandle,
    query: NativeText,
    max: number,
    limit: number,
    swaps: boolean,
  ): Uint32Array;
}
