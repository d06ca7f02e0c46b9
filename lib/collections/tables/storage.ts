import { native, type TableHandle } from "../../binding";

/** As the addon numbers them. */
export const valueTypes = { none: 0, number: 1, string: 2 } as const;

export function emptyTable(): TableHandle {
  return native.tableCreate(valueTypes.none);
}
