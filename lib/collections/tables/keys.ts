// Many keys as one argument, in a form that the addon reads without making JS strings.
import { type Handle, native, type TableHandle } from "../../binding";
import { iterableArgument } from "../../checks/arguments";
import { textArgument } from "../../text/value";
import { Collection, kindOf, readable } from "../collection";
import { kinds } from "../kinds";
import { StringVec, withoutNulls } from "../string-vec";

/** As the addon numbers them. */
export const valueTypes = { none: 0, number: 1, string: 2 } as const;

export function emptyTable(): TableHandle {
  return native.tableCreate(valueTypes.none);
}

/** Adds each of `keys` to a table without values. If `keys` throws, those before stay. */
export function addKeys(table: TableHandle, keys: Iterable<unknown>, name: string): void {
  const storage = nativeKeys(keys, name);
  if (storage !== undefined) native.tableAddAll(table, storage, new Uint32Array(0));
  else
    for (const key of iterableArgument(keys, name))
      native.tableAdd(table, textArgument(key, `each of ${name}`));
}

/** The storage of a vector, a set or an interner; undefined for anything else. */
function nativeKeys(keys: unknown, name: string): Handle | undefined {
  if (keys instanceof StringVec) return withoutNulls(keys, name);
  if (!(keys instanceof Collection)) return undefined;
  return kindOf(keys) === kinds.set || kindOf(keys) === kinds.interner ? readable(keys) : undefined;
}

/** Calls `use` with a table of `keys`, which lasts only that long. */
export function withTableOf<Result>(
  keys: Iterable<unknown>,
  name: string,
  use: (table: TableHandle) => Result,
): Result {
  const storage = keys instanceof StringVec ? undefined : nativeKeys(keys, name);
  if (storage !== undefined) return use(storage as TableHandle);
  const table = emptyTable();
  try {
    addKeys(table, keys, name);
    return use(table);
  } finally {
    native.dispose(table);
  }
}
