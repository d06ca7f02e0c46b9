// A map's kind says where its values are. One that has no kind keeps them on the JS heap.
import { native, type TableHandle } from "../../binding";
import { choiceArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { Collection } from "../collection";
import { type Kind, kinds } from "../kinds";
import { kindOf, NativeCollection, readable } from "../native-collection";
import { emptyTable, valueTypes } from "./storage";

export function requireNumbers(map: NativeCollection, method: string): void {
  if (kindOf(map) === kinds.numberMap) return;
  throw codedError("ERR_INVALID_ARG_TYPE", `${method} needs a StringMap made with { values: "number" }`);
}

/** Whether it is a `FrozenMap` with the values of that kind. */
export function isFrozenAs(entries: unknown, kind: Kind | undefined): entries is NativeCollection {
  if (!(entries instanceof NativeCollection) || entries instanceof Collection || kind === undefined)
    return false;
  return (
    native.frozenValueType(readable(entries)) ===
    (kind === kinds.numberMap ? valueTypes.number : valueTypes.string)
  );
}

export function kindArgument(values: unknown): Kind | undefined {
  if (values === undefined) return undefined;
  return choiceArgument(values, "options.values", ["number", "string"]) === "number"
    ? kinds.numberMap
    : kinds.stringMap;
}

export function emptyTableFor(kind: Kind | undefined): TableHandle {
  if (kind === undefined) return emptyTable();
  return native.tableCreate(kind === kinds.numberMap ? valueTypes.number : valueTypes.string);
}
