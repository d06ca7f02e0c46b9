// The methods of JS's `Set` that take another set, for live and frozen sets alike.
import { type Handle, native, type TableHandle } from "../../binding";
import { Adoption } from "../adoption";
import { kinds } from "../kinds";
import { keySetOf, type NativeCollection, readable } from "../native-collection";
import { withSetOf } from "./keys";

/** What the methods of JS's `Set` take as another set: a `Set`, a `Map` or the like. Its keys must be text. */
export interface SetLike {
  /** The number of keys. */
  readonly size: number;
  /** Whether it holds the key. */
  has(key: never): boolean;
  /** Its keys. */
  keys(): Iterator<unknown>;
}

type Other = SetLike | Iterable<unknown>;

export function keysOf(other: Other): Iterable<unknown> {
  const isSetLike =
    keySetOf(other) === undefined &&
    typeof (other as Partial<SetLike> | null)?.keys === "function" &&
    typeof (other as Partial<SetLike>).has === "function";
  return isSetLike ? { [Symbol.iterator]: () => (other as SetLike).keys() } : (other as Iterable<unknown>);
}

export function combined(
  set: NativeCollection,
  other: Other,
  combine: (a: Handle, b: Handle) => TableHandle,
): Adoption {
  return new Adoption(
    withSetOf(keysOf(other), "other", (theirs) => combine(readable(set), theirs)),
    kinds.set,
  );
}

export function isSubset(set: NativeCollection, other: Other): boolean {
  return withSetOf(keysOf(other), "other", (theirs) => holdsAll(theirs, readable(set)));
}

export function isSuperset(set: NativeCollection, other: Other): boolean {
  return withSetOf(keysOf(other), "other", (theirs) => holdsAll(readable(set), theirs));
}

export function isDisjoint(set: NativeCollection, other: Other): boolean {
  return withSetOf(keysOf(other), "other", (theirs) => native.setCountShared(readable(set), theirs) === 0);
}

function holdsAll(whole: Handle, part: Handle): boolean {
  const size = native.entryCount(part);
  return size <= native.entryCount(whole) && native.setCountShared(whole, part) === size;
}
