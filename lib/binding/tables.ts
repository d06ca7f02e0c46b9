import type {
  Answer,
  Bulk,
  Handle,
  NativeKey,
  NativeText,
  Posted,
  SwitchHandle,
  TableHandle,
  VecHandle,
} from "./types";

/** A number that these take or give is a key's position, unless its name says otherwise. */
export interface TableFunctions {
  tableCreate(valueType: number): TableHandle;
  tableSize(table: TableHandle): number;
  tableHas(request: Posted): Answer<boolean>;
  tableFind(request: Posted): Answer<number | undefined>;
  tableAdd(request: Posted): Answer<number>;
  tableErase(request: Posted): Answer<boolean>;
  readonly maxMoves: number;
  /**
   * Writes the key's position, the table's new end, and then from and to for each entry that moved. Gives how many
   * numbers that is, which is 0 if the key is not there.
   */
  tableEraseNoting(request: Posted, changes: Uint32Array): Answer<number>;
  /** The keys from a serial on. `places` gets the position and the serial of each. */
  tableKeys(
    table: TableHandle,
    serial: number,
    limit: number,
    batch: Uint32Array,
    asBytes: boolean,
    places: Float64Array,
  ): NativeKey;
  /** The distinct keys of any collection, with no holes. */
  tableOfKeys: Bulk<Handle, TableHandle>;
  tableGet(request: Posted): unknown;
  tableGetNumber(request: Posted): Answer<number | undefined>;
  tableValueAt(table: TableHandle, position: number): unknown;
  tableSetNumber(request: Posted, value: Posted<number>): void;
  tableIncrement(request: Posted, by: Posted<number>): Answer<number>;
  tableTop(table: TableHandle, limit: number): Uint32Array;
  tableOfCounts: Bulk<VecHandle, TableHandle>;
  tableSetString(request: Posted, value: Posted<NativeText>): void;
  tableSetBytes(request: Posted, value: Posted<NativeText>): void;
  tableAddAll(table: TableHandle, keys: Handle, positions: Uint32Array): void;
  /** The same into a copy. */
  tableWithAll(table: TableHandle, keys: Handle, stop: SwitchHandle): Promise<TableHandle>;
  // A set is a table or a frozen file.
  setHasEach(set: Handle, keys: Handle, found: Uint8Array): void;
  readonly maxBatchedUnits: number;
  /** Of strings that lie end to end in `units`. */
  setHasEachOfBatch(set: Handle, units: Uint16Array, ends: Uint32Array, found: Uint8Array): void;
  setCountShared(a: Handle, b: Handle): number;
  setIntersection(a: Handle, b: Handle): TableHandle;
  setDifference(a: Handle, b: Handle): TableHandle;
  setSymmetricDifference(a: Handle, b: Handle): TableHandle;
}
