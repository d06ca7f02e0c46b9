// The methods of JS's `Set` that take another set, for live and frozen sets alike. Two of our collections meet in
// the addon. With any other set they follow ECMAScript, and walk the smaller side.
import { isMap, isSet } from "node:util/types";
import { type Handle, native, type TableHandle } from "../../binding";
import { CStr } from "../../ffi/c-str";
import { HexValue, type TextLike, TextValue } from "../../text/value";
import type { Adoption } from "../adoption";
import type { Key } from "../key-rules";
import { kinds } from "../kinds";
import {
  derived,
  holdsBytes,
  keySetOf,
  kindOf,
  NativeCollection,
  readable,
  rulesOf,
} from "../native-collection";
import { addKeys, tableOf, withSetOf } from "./keys";

/** What the methods of JS's `Set` take as another set: a `Set`, a `Map` or the like. */
export interface SetLike {
  /** The number of keys. */
  readonly size: number;
  /** Whether it holds the key. */
  has(key: never): boolean;
  /** Its keys. */
  keys(): Iterator<unknown>;
}

export type Own = NativeCollection & Iterable<Key> & { readonly size: number; has(key: unknown): boolean };
export type Other = SetLike | Iterable<unknown>;

function isForeignSet(other: Other): other is SetLike {
  const { keys, has } = (other ?? {}) as Partial<SetLike>;
  return keySetOf(other) === undefined && typeof keys === "function" && typeof has === "function";
}

function keysOf(other: Other): Iterable<unknown> {
  return isForeignSet(other) ? { [Symbol.iterator]: () => other.keys() } : other;
}

/** A test of one of our keys, if asking `other` about each is the shorter way. */
function askerOf(set: Own, other: Other): ((key: Key) => boolean) | undefined {
  // Keys that need repair are found only by walking them, and so are arrays, which JS compares by identity.
  const mustWalk = rulesOf(set).repairs || (holdsBytes(set) && !(other instanceof NativeCollection));
  if (!isForeignSet(other) || !(set.size <= other.size) || (mustWalk && other.size !== Infinity))
    return undefined;
  // A `Set` of strcell strings would say no to every JS string.
  if ((isSet(other) || isMap(other)) && isTextObject(other.keys().next().value)) return undefined;
  return (key) => Boolean(other.has(key as never));
}

function isTextObject(key: unknown): key is TextLike {
  return key instanceof TextValue || key instanceof HexValue || key instanceof CStr;
}

function holds(set: Own, key: unknown): boolean {
  return (holdsBytes(set) || typeof key === "string" || isTextObject(key)) && set.has(key);
}

function* filtered<T>(keys: Iterable<T>, test: (key: T) => boolean): Generator<T, void> {
  for (const key of keys) if (test(key)) yield key;
}

function any<T>(keys: Iterable<T>, test: (key: T) => boolean): boolean {
  for (const key of keys) if (test(key)) return true;
  return false;
}

/** Calls `use` with `set` and a table of `other`. Of a foreign set, that has only the keys which they share. */
function withShared<Result>(set: Own, other: Other, use: (ours: Handle, theirs: Handle) => Result): Result {
  const ask = askerOf(set, other);
  let keys = ask === undefined ? keysOf(other) : filtered<Key>(set, ask);
  if (ask === undefined && isForeignSet(other)) keys = filtered(keys, (key) => holds(set, key));
  return withSetOf(keys, "other", rulesOf(set), (theirs) => use(readable(set), theirs));
}

export function union(set: Own, other: Other): Adoption {
  const table =
    kindOf(set) === kinds.set ? native.clone(readable<TableHandle>(set)) : native.tableOfKeys(readable(set));
  try {
    addKeys(table, keysOf(other), "other", rulesOf(set));
    return derived(set, table, kinds.set);
  } catch (error) {
    native.dispose(table);
    throw error;
  }
}

export function intersection(set: Own, other: Other): Adoption {
  const ask = askerOf(set, other);
  const table: TableHandle = ask
    ? tableOf(filtered<Key>(set, ask), "other", rulesOf(set))
    : withShared(set, other, native.setIntersection);
  return derived(set, table, kinds.set);
}

export function difference(set: Own, other: Other): Adoption {
  return derived(set, withShared(set, other, native.setDifference), kinds.set);
}

export function symmetricDifference(set: Own, other: Other): Adoption {
  const table = withSetOf(keysOf(other), "other", rulesOf(set), (theirs) =>
    native.setSymmetricDifference(readable(set), theirs),
  );
  return derived(set, table, kinds.set);
}

export function isSubset(set: Own, other: Other): boolean {
  if (isForeignSet(other) && set.size > other.size) return false;
  const ask = askerOf(set, other);
  return ask
    ? !any<Key>(set, (key) => !ask(key))
    : withShared(set, other, (ours, theirs) => holdsAll(theirs, ours));
}

export function isSuperset(set: Own, other: Other): boolean {
  if (!isForeignSet(other)) return withShared(set, other, holdsAll);
  return other.size !== Infinity && !any(keysOf(other), (key) => !holds(set, key));
}

export function isDisjoint(set: Own, other: Other): boolean {
  if (!isForeignSet(other)) return withShared(set, other, native.setCountShared) === 0;
  const ask = askerOf(set, other);
  return !(ask ? any<Key>(set, ask) : any(keysOf(other), (key) => holds(set, key)));
}

function holdsAll(whole: Handle, part: Handle): boolean {
  const size = native.entryCount(part);
  return size <= native.entryCount(whole) && native.setCountShared(whole, part) === size;
}
