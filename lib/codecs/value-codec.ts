// What a value type must say of itself. Each has a file in `values/`, and a line in `values.ts`.
import { native, type Posted, type TableHandle } from "../binding";

/** How the values of a map cross between JS and the addon. */
export interface ValueCodec<Accepted = unknown> {
  /** As `options.values` spells it. */
  readonly name: string;
  /** The `ValueType` of the addon's table, which is also its number in a frozen file. */
  readonly id: number;
  /** The number of such a map in a snapshot. Without one, the values cannot leave this thread. */
  readonly snapshotKind?: number;
  /** Whether `lossy` and `repairAlways` apply to them. */
  readonly isText?: boolean;
  /** Whether they come out as `Uint8Array`s, which JSON gives in hex. */
  readonly isBytes?: boolean;
  /** Checks a value, for `Column.set`. The result lasts as that of `textArgument` does. */
  accept(value: unknown, name: string, repairs: boolean): Accepted;
  /** The values of a new table. */
  createColumn(): Column<Accepted>;
}

/** The values of one table, wherever they are kept. */
export interface Column<Accepted = unknown> {
  get(request: Posted): unknown;
  at(table: TableHandle, position: number): unknown;
  set(request: Posted, value: Accepted): void;
  /** Removes the key too. Gives whether it was there. */
  delete(request: Posted): boolean;
  clone(): Column<Accepted>;
}

/** `createColumn` for values that the addon keeps beside their keys. JS then holds no state, so all share one. */
export function offHeap<Accepted>(set: Column<Accepted>["set"]): () => Column<Accepted> {
  const column: Column<Accepted> = {
    get: native.tableGet,
    at: native.tableValueAt,
    set,
    delete: native.tableErase,
    clone: () => column,
  };
  return () => column;
}
