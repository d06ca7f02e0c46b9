// The methods of JS's `Set` that take another set, for live and frozen sets alike. Two of our collections meet in
// the addon. With any other set they follow ECMAScript, and walk the smaller side.

import { isMap, isSet } from "node:util/types";
import { type Handle, native } from "../../binding";
import { answerOf, isYes } from "../../binding/mailbox";
import type { Key } from "../../codecs/keys";
import { type AbortOptions, signalOption } from "../../io/abort";
import { type Collection, storeOf } from "../../store/collection";
import { kinds } from "../../store/kinds";
import type { SetRecord } from "../../store/set-record";
import { itemsOf, type Source, sourceOf, withSnapshotOf } from "../../store/source";
import type { Store } from "../../store/store";
import { CStr } from "../../values/ffi/cstr";
import { HexValue, type TextLike, TextValue } from "../../values/text/value";
import { addKeys, addKeysAsync, tableOf, tableOfAsync, withSetOf } from "./build";
import { walk } from "./walk";

type Own = Collection & Iterable<Key>;

function otherSide(set: Own, other: unknown): Source {
  return sourceOf(other, "other", "set", storeOf(set));
}

// As in JS, our side is read directly, and not through methods that a subclass may override.

function sizeOf(store: Store): number {
  return native.entryCount(store.readable());
}

function keysOf(set: Own, store = storeOf(set)): Iterable<Key> {
  return store.kind === kinds.set ? walk(store, (key: Key) => key) : set;
}

function holds(store: Store, key: unknown): boolean {
  if (!store.keys.isBytes && typeof key !== "string" && !isTextObject(key)) return false;
  const request = store.toRead(key, "key");
  return store.kind === kinds.set
    ? isYes(native.tableHas(request))
    : answerOf(native.frozenSeek(request)) >= 0;
}

/** Whether the other side tells keys apart as we do, so that its `has` and its `size` can be trusted. */
function agreesOnKeys(store: Store, { object, size }: SetRecord): boolean {
  // Keys that need repair are found only by walking them, and so are arrays, which JS compares by identity.
  if (store.repairs || store.keys.isBytes) return size === Infinity;
  // A `Set` of strcell strings would say no to every JS string.
  const keys = isSet(object) ? Set.prototype.keys : isMap(object) ? Map.prototype.keys : undefined;
  return !isTextObject(keys?.call(object).next().value);
}

/** A test of one of our keys, if asking the other side about each is the shorter way. */
function askerOf(store: Store, { setLike }: Source): ((key: Key) => boolean) | undefined {
  return setLike && sizeOf(store) <= setLike.size && agreesOnKeys(store, setLike) ? setLike.has : undefined;
}

/** A foreign set is asked for its keys before ours are copied. */
function opened(other: Source): Source {
  return other.setLike === undefined ? other : { name: other.name, items: other.setLike.keys() };
}

function writableCopy(store: Store): Store {
  return store.kind === kinds.set
    ? store.clone()
    : store.derived(native.tableOfKeys(store.readable()), kinds.set);
}

function isTextObject(key: unknown): key is TextLike {
  return key instanceof TextValue || key instanceof HexValue || key instanceof CStr;
}

function* filtered<T>(keys: Iterable<T>, test: (key: T) => boolean): Generator<T, void> {
  for (const key of keys) if (test(key)) yield key;
}

function any<T>(keys: Iterable<T>, test: (key: T) => boolean): boolean {
  for (const key of keys) if (test(key)) return true;
  return false;
}

/** The other side. Of a foreign set, only the keys that `store`, which is that of `set` or a copy, has too. */
function narrowed(set: Own, store: Store, other: Source): Source {
  if (other.setLike === undefined) return other;
  const ask = askerOf(store, other);
  const items = ask
    ? filtered(keysOf(set, store), ask)
    : filtered(itemsOf(other), (key) => holds(store, key));
  return { name: other.name, items };
}

/** What the addon makes of the two sides. */
function met<Result>(store: Store, other: Source, operate: (ours: Handle, theirs: Handle) => Result): Result {
  return withSetOf(other, store, (theirs) => operate(store.readable(), theirs));
}

export function union(set: Own, given: unknown): Store {
  const other = opened(otherSide(set, given));
  return writableCopy(storeOf(set)).filled((table) => addKeys(table, other));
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
  const shared = narrowed(set, store, other);
  // A foreign set gives the order, unless it is the larger and had to be walked all the same.
  const isInOrder =
    other.setLike && (sizeOf(store) > other.setLike.size || agreesOnKeys(store, other.setLike));
  if (isInOrder) return store.bequeath(tableOf(shared, kinds.set, store));
  return store.derived(met(store, shared, native.setIntersection), kinds.set);
}

export function difference(set: Own, given: unknown): Store {
  const other = otherSide(set, given);
  // The other side's methods may edit `set`, and the result starts from the keys that it had before.
  return storeOf(set)
    .clone()
    .usedUp((before) =>
      before.derived(met(before, narrowed(set, before, other), native.setDifference), kinds.set),
    );
}

export function symmetricDifference(set: Own, given: unknown): Store {
  const [store, other] = [storeOf(set), otherSide(set, given)];
  if (other.setLike === undefined)
    return store.derived(met(store, other, native.setSymmetricDifference), kinds.set);
  const [keys, place] = [other.setLike.keys(), `each of ${other.name}`];
  return writableCopy(store).filled((result) => {
    for (const key of keys) {
      const checked = store.keys.postable(key, place, store.repairs);
      if (holds(store, key)) native.tableErase(result.postToWrite(checked));
      else native.tableAdd(result.postToWrite(checked));
    }
  });
}

export function isSubset(set: Own, given: unknown): boolean {
  const [store, other] = [storeOf(set), otherSide(set, given)];
  if (other.setLike !== undefined && sizeOf(store) > other.setLike.size) return false;
  const ask = askerOf(store, other);
  if (ask) return !any(keysOf(set), (key) => !ask(key));
  return met(store, narrowed(set, store, other), (ours, theirs) => holdsAll(theirs, ours));
}

export function isSuperset(set: Own, given: unknown): boolean {
  const [store, other] = [storeOf(set), otherSide(set, given)];
  if (other.setLike === undefined) return met(store, other, holdsAll);
  if (sizeOf(store) < other.setLike.size && agreesOnKeys(store, other.setLike)) return false;
  return !any(itemsOf(other), (key) => !holds(store, key));
}

export function isDisjoint(set: Own, given: unknown): boolean {
  const [store, other] = [storeOf(set), otherSide(set, given)];
  if (other.setLike === undefined) return met(store, other, native.setCountShared) === 0;
  const ask = askerOf(store, other);
  return !(ask ? any(keysOf(set), ask) : any(itemsOf(other), (key) => holds(store, key)));
}

function holdsAll(whole: Handle, part: Handle): boolean {
  const size = native.entryCount(part);
  return size <= native.entryCount(whole) && native.setCountShared(whole, part) === size;
}
