// Where a table keeps its values. Several types of value may share one storage.
import { type NativeText, native, type Posted, type TableHandle } from "../binding";
import { answerIfAny, isYes, postNumber, postText } from "../binding/mailbox";

export interface Storage<Stored = unknown> {
  /** The `ValueType` of the addon's table. */
  readonly tableType: number;
  /** The values of a new table. */
  createColumn(): Column<Stored>;
}

/** The values of one table. */
export interface Column<Stored = unknown> {
  get(request: Posted): unknown;
  at(table: TableHandle, position: number): unknown;
  set(request: Posted, value: Stored): void;
  /** Removes the key too. Gives whether it was there. */
  delete(request: Posted): boolean;
  clone(): Column<Stored>;
}

/** The addon keeps these beside their keys. JS then holds no state, so all tables share one column. */
function offHeap<Stored>(tableType: number, get: Column["get"], set: Column<Stored>["set"]): Storage<Stored> {
  const column: Column<Stored> = {
    get,
    at: native.tableValueAt,
    set,
    delete: (request) => isYes(native.tableErase(request)),
    clone: () => column,
  };
  return { tableType, createColumn: () => column };
}

export const noStorage: Storage<undefined> = offHeap(0, native.tableGet, native.tableAdd);

export const numberStorage: Storage<number> = offHeap(
  1,
  (request) => answerIfAny(native.tableGetNumber(request)),
  (request, value) => native.tableSetNumber(request, postNumber(1, value)),
);

export const textStorage: Storage<NativeText> = offHeap(2, native.tableGet, (request, value) =>
  native.tableSetString(request, postText(1, value)),
);

export const byteStorage: Storage<Uint8Array> = offHeap(3, native.tableGet, (request, value) =>
  native.tableSetBytes(request, postText(1, value)),
);
