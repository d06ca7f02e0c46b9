// Making a vector's storage, filling it, and handing it to other collections.
import { native, type VecHandle } from "../binding";
import { flagArgument, iterableArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { Adoption } from "./adoption";
import { kinds } from "./kinds";
import {
  holdsBytes,
  keyFor,
  keySetOf,
  kindOf,
  NativeCollection,
  readable,
  replaceStorage,
  requireSameKeys,
  rulesOf,
  writable,
} from "./native-collection";

export function isVec(value: unknown): value is NativeCollection {
  return value instanceof NativeCollection && (kindOf(value) === kinds.vec || isNullable(value));
}

export function isNullable(vec: NativeCollection): boolean {
  return kindOf(vec) === kinds.nullableVec;
}

export function emptyStorage(nullable: unknown, ofBytes: boolean): Adoption {
  const kind = flagArgument(nullable, "options.nullable") ? kinds.nullableVec : kinds.vec;
  return new Adoption(native.vecCreate(), kind, ofBytes);
}

export function append<Vec extends NativeCollection>(vec: Vec, entry: unknown, name: string): Vec {
  if (entry === null && isNullable(vec)) native.vecPushNull(writable(vec));
  else native.vecPush(writable(vec), keyFor(vec, entry, name));
  return vec;
}

/** Gives a new vector its entries. */
export function fill(vec: NativeCollection, values: Iterable<unknown>): void {
  requireSameKeys(values, "values", rulesOf(vec));
  const keys = keySetOf(values);
  if (isVec(values)) {
    replaceStorage(vec, () =>
      native.clone(isNullable(vec) ? readable(values) : withoutNulls(values, "values")),
    );
  } else if (keys !== undefined) {
    replaceStorage(vec, () => native.vecOfKeys(keys));
  } else {
    for (const value of iterableArgument(values, "values")) append(vec, value, "each of values");
  }
}

/** The vector's storage, for a use that takes no null. */
export function withoutNulls(vec: NativeCollection, name: string): VecHandle {
  const index = isNullable(vec) ? native.vecIndexOfNull(readable(vec), 0) : -1;
  if (index < 0) return readable(vec);
  const entries = holdsBytes(vec) ? "bytes" : "strings";
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    `${name} must hold only ${entries}; received null at index ${index}`,
  );
}
