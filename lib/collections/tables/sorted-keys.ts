import { native } from "../../binding";
import { Adoption } from "../adoption";
import { kinds } from "../kinds";
import { type NativeCollection, readable } from "../native-collection";
import { StringVec } from "../string-vec";

/** Yields `present(key)` for the keys of a table in byte order, which does not depend on how it was filled. */
export function* inKeyOrder<T>(table: NativeCollection, present: (key: string) => T): Generator<T, void> {
  const keys = new StringVec(new Adoption(native.vecOfKeys(readable(table)), kinds.vec));
  try {
    for (const key of keys.sort()) yield present(key);
  } finally {
    keys.dispose();
  }
}
