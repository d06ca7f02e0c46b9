import type { Bulk, Handle, NativeText, TableHandle } from "./types";

/** A number that these take or give is a key's position, unless its name says otherwise. */
export interface TableFunctions {
  tableCreate(valueType: number): TableHandle;
  tableSize(table: TableHandle): number;
  tableFind(table: TableHandle, key: NativeText): number | undefined;
  tableAdd(table: TableHandle, key: NativeText): number;
  tableErase(table: TableHandle, key: NativeText): boolean;
  readonly maxMoves: number;
  /**
   * Writes the key's position, the table's new end, and then from and to for each entry that moved. Gives how many
   * numbers that is, which is 0 if the key is not there.
   */
  tableEraseNoting(table: TableHandle, key: NativeText, changes: Uint32Array): number;
  /** Null for a hole, and undefined past the end. */
  tableKeyAt(table: TableHandle, position: number): string | null | undefined;
  /** The keys from a serial on. `places` gets the position and the serial of each. */
  tableKeys(
    table: TableHandle,
    serial: number,
    limit: number,
    batch: Uint32Array,
    places: Float64Array,
  ): string;
  /** The distinct keys of any collection, with no holes. */
  tableOfKeys: Bulk<Handle, TableHandle>;
  tableGet(table: TableHandle, key: NativeText): unknown;
  tableValueAt(table: TableHandle, position: number): unknown;
  tableSetNumber(table: TableHandle, key: NativeText, value: number): void;
  tableIncrement(table: TableHandle, key: NativeText, by: number): number;
  tableSetString(table: TableHandle, key: NativeText, value: NativeText): void;
  tableAddAll(table: TableHandle, keys: Handle, positions: Uint32Array): void;
  // A set is a table or a frozen file.
  setHasEach(set: Handle, keys: Handle, found: Uint8Array): void;
  setCountShared(a: Handle, b: Handle): number;
  setIntersection(a: Handle, b: Handle): TableHandle;
  setDifference(a: Handle, b: Handle): TableHandle;
  setSymmetricDifference(a: Handle, b: Handle): TableHandle;
}
