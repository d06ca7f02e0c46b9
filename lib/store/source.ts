// The one place that decides what an argument with many entries is.

import { type Handle, native } from "../binding";
import { iterableArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import type { Codecs } from "../codecs/options";
import { asItIsNow, Collection, storeOf } from "./collection";
import { kinds } from "./kinds";
import { type SetRecord, setRecordOf } from "./set-record";
import type { Store } from "./store";

/** What the methods of JS's `Set` take as another set: a `Set`, a `Map` or the like. */
export interface SetLike {
  /** The number of keys. */
  readonly size: number;
  /** Whether it holds the key. */
  has(key: never): boolean;
  /** Its keys. */
  keys(): Iterator<unknown>;
}

/**
 * What a call wants of its argument: each item as a key, each item as a pair, or the other side of a method of
 * JS's `Set`, where a map stands for its keys.
 */
export type Wanted = "keys" | "pairs" | "set";

export interface Source {
  /** That of the parameter. */
  readonly name: string;
  /** That of one of our collections, if the addon can read it as it is, with no JS strings. */
  readonly store?: Store;
  /** A foreign set, which can be asked about a key instead of being walked. */
  readonly setLike?: SetRecord;
  /** For JS to walk, if there is no `store`. Whoever does so checks that it is iterable. */
  readonly items: unknown;
}

/** `codecs` are those of the collection that is to take the entries. */
export function sourceOf(value: unknown, name: string, wanted: Wanted, codecs: Codecs): Source {
  if (value instanceof Collection) {
    const store = storeOf(value);
    requireSameKeys(store, name, codecs);
    store.readable();
    const isMap = store.kind.form === "map";
    const isNative =
      wanted === "pairs" ? isMap && store.values === codecs.values : wanted === "set" || !isMap;
    if (isNative && !store.kind.isShared) return { name, store, items: value };
  }
  const setLike = wanted === "set" ? setRecordOf(value, name) : undefined;
  if (setLike === undefined) return { name, items: value };
  return { name, setLike, items: { [Symbol.iterator]: () => setLike.keys()[Symbol.iterator]() } };
}

/** The addon would mix the keys of two collections, and so put invalid UTF-8 among text. */
export function requireSameKeys({ keys }: Store, name: string, codecs: Codecs): void {
  if (keys === codecs.keys) return;
  const cure = keys.isBytes ? ', which needs { keys: "bytes" }' : "";
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    `${name} must hold ${codecs.keys.name}; received a collection of ${keys.name}${cure}`,
  );
}

/** The items of a source, for a synchronous call. */
export function itemsOf({ items, name }: Source): Iterable<unknown> {
  return iterableArgument(items as Iterable<unknown>, name);
}

/** A source as it was at one time. One of our collections may since have been edited or disposed. */
export interface Snapshot {
  readonly source: Source;
  readonly dispose: () => void;
}

export function snapshotOf(source: Source): Snapshot {
  const { name, items, setLike } = source;
  const given = setLike?.object ?? items;
  const store = source.store?.copy();
  const copy = store === undefined && given instanceof Collection ? given[asItIsNow]?.() : undefined;
  return {
    source:
      copy !== undefined && setLike !== undefined
        ? sourceOf(copy, name, "set", storeOf(copy))
        : { ...source, store, items: copy ?? items },
    dispose() {
      store?.dispose();
      copy?.dispose();
    },
  };
}

/** Calls `use` with `source` as it is now. */
export async function withSnapshotOf<Result>(
  source: Source,
  use: (source: Source) => Promise<Result>,
): Promise<Result> {
  const snapshot = snapshotOf(source);
  try {
    return await use(snapshot.source);
  } finally {
    snapshot.dispose();
  }
}

/** The handle, for a use that takes no null. */
export function withoutNulls<H extends Handle>(store: Store, name: string): H {
  const index = store.kind === kinds.nullableVec ? native.vecIndexOfNull(store.readable(), 0) : -1;
  if (index < 0) return store.readable();
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    `${name} must hold only ${store.keys.isBytes ? "bytes" : "strings"}; received null at index ${index}`,
  );
}
