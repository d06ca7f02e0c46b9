import type { Handle, NativeText, TableHandle } from "./types";

/** A number that these take or give is a key's position, unless its name says otherwise. */
export interface TableFunctions {
  tableCreate(valueType: number): TableHandle;
  tableSize(table: TableHandle): number;
  tableFind(table: TableHandle, key: NativeText): number | undefined;
  tableAdd(table: TableHandle, key: NativeText): number;
  tableErase(table: TableHandle, key: NativeText): number | undefined;
  /** Null for a hole, and undefined past the end. */
  tableKeyAt(table: TableHandle, position: number): string | null | undefined;
  tableSkipHoles(table: TableHandle, position: number): number;
  tableHolesIfSparse(table: TableHandle): Uint32Array | undefined;
  tableCompact(table: TableHandle): void;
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
