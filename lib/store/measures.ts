// How much a store holds, whatever its kind.
import { native } from "../binding";
import type { Store } from "./store";

export function sharedFigures(map: Store): Float64Array {
  const figures = new Float64Array(7);
  native.sharedStats(map.readable(), figures);
  return figures;
}

export function countOf(store: Store): number {
  return store.kind.isShared ? sharedFigures(store)[0] : native.entryCount(store.readable());
}

/** The bytes of its keys and values. */
export function contentSizeOf(store: Store): number {
  return store.kind.isShared ? sharedFigures(store)[1] : native.totalSize(store.readable());
}
