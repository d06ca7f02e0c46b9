// The methods of JS's `Set` that take another set, for live and frozen sets alike. Two of our collections meet in
// the addon. With any other set they follow ECMAScript, and walk the smaller side.
import { isMap, isSet } from "node:util/types";
import { type Handle, native } from "../binding";
import type { Key } from "../codecs/keys";
import { CStr } from "../ffi/c-str";
import { type AbortOptions, signalOption } from "../io/abort";
import { type Collection, storeOf } from "../store/collection";
import { kinds } from "../store/kinds";
import { itemsOf, type Source, sourceOf, withSnapshotOf } from "../store/source";
import type { Store } from "../store/store";
import { HexValue, type TextLike, TextValue } from "../text/value";
import { addKeys, addKeysAsync, tableOf, tableOfAsync, withSetOf } from "./build";

type Own = Collection & Iterable<Key> & { readonly size: number; has(key: never): boolean };

function otherSide(set: Own, other: unknown): Source {
  return sourceOf(other, "other", "set", storeOf(set));
}

/** A test of one of our keys, if asking the other side about each is the shorter way. */
function askerOf(set: Own, { setLike }: Source): ((key: Key) => boolean) | undefined {
  // Keys that need repair are found only by walking them, and so are arrays, which JS compares by identity.
  const mustWalk = storeOf(set).repairs || storeOf(set).keys.isBytes;
  if (setLike === undefined || !(set.size <= setLike.size) || (mustWalk && setLike.size !== Infinity))
    return undefined;
  // A `Set` of strcell strings would say no to every JS string.
  if ((isSet(setLike) || isMap(setLike)) && isTextObject(setLike.keys().next().value)) return undefined;
  return (key) => Boolean(setLike.has(key as never));
}

function isTextObject(key: unknown): key is TextLike {
  return key instanceof TextValue || key instanceof HexValue || key instanceof CStr;
}

function holds(set: Own, key: unknown): boolean {
  return (storeOf(set).keys.isBytes || typeof key === "string" || isTextObject(key)) && set.has(key as never);
}

function* filtered<T>(keys: Iterable<T>, test: (key: T) => boolean): Generator<T, void> {
  for (const key of keys) if (test(key)) yield key;
}

function any<T>(keys: Iterable<T>, test: (key: T) => boolean): boolean {
  for (const key of keys) if (test(key)) return true;
  return false;
}

/** The other side. Of a foreign set, only the keys that `set` has too. */
function narrowed(set: Own, other: Source, ask: ((key: Key) => boolean) | undefined): Source {
  if (other.setLike === undefined) return other;
  const items = ask ? filtered<Key>(set, ask) : filtered(itemsOf(other), (key) => holds(set, key));
  return { name: other.name, items };
}

/** What the addon makes of the two sides. */
function met<Result>(set: Own, other: Source, operate: (ours: Handle, theirs: Handle) => Result): Result {
  const store = storeOf(set);
  return withSetOf(other, store, (theirs) => operate(store.readable(), theirs));
}

export function union(set: Own, given: unknown): Store {
  const [store, other] = [storeOf(set), otherSide(set, given)];
  const start =
    store.kind === kinds.set ? store.clone() : store.derived(native.tableOfKeys(store.readable()), kinds.set);
  return start.filled((table) => addKeys(table, other));
}

export function unionAsync(set: Own, given: unknown, options: AbortOptions | undefined): Promise<Store> {
  const [store, signal] = [storeOf(set), signalOption(options)];
  return withSnapshotOf(otherSide(set, given), async (other) => {
    const start = await tableOfAsync(sourceOf(set, "the set", "set", store), kinds.set, store, signal);
    return store.bequeath(start).filledAsync((table) => addKeysAsync(table, other, signal));
  });
}

export function intersection(set: Own, given: unknown): Store {
  const [store, other] = [storeOf(set), otherSide(set, given)];
  const ask = askerOf(set, other);
  const shared = narrowed(set, other, ask);
  if (ask) return store.bequeath(tableOf(shared, kinds.set, store));
  return store.derived(met(set, shared, native.setIntersection), kinds.set);
}

export function difference(set: Own, given: unknown): Store {
  const other = otherSide(set, given);
  const shared = narrowed(set, other, askerOf(set, other));
  return storeOf(set).derived(met(set, shared, native.setDifference), kinds.set);
}

export function symmetricDifference(set: Own, given: unknown): Store {
  return storeOf(set).derived(met(set, otherSide(set, given), native.setSymmetricDifference), kinds.set);
}

export function isSubset(set: Own, given: unknown): boolean {
  const other = otherSide(set, given);
  if (other.setLike !== undefined && set.size > other.setLike.size) return false;
  const ask = askerOf(set, other);
  if (ask) return !any<Key>(set, (key) => !ask(key));
  return met(set, narrowed(set, other, ask), (ours, theirs) => holdsAll(theirs, ours));
}

export function isSuperset(set: Own, given: unknown): boolean {
  const other = otherSide(set, given);
  if (other.setLike === undefined) return met(set, other, holdsAll);
  return other.setLike.size !== Infinity && !any(itemsOf(other), (key) => !holds(set, key));
}

export function isDisjoint(set: Own, given: unknown): boolean {
  const other = otherSide(set, given);
  if (other.setLike === undefined) return met(set, other, native.setCountShared) === 0;
  const ask = askerOf(set, other);
  return !(ask ? any<Key>(set, ask) : any(itemsOf(other), (key) => holds(set, key)));
}

function holdsAll(whole: Handle, part: Handle): boolean {
  const size = native.entryCount(part);
  return size <= native.entryCount(whole) && native.setCountShared(whole, part) === size;
}
