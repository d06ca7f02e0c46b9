import { type NativeKey, native } from "../../binding";
import { batchEnds, cutInto, maxBatch } from "../../store/batches";
import type { Store } from "../../store/store";

/** Yields `present(key)` for the keys of a table in byte order, which does not depend on how it was filled. */
export function* inKeyOrder<T>(table: Store, present: (key: NativeKey) => T): Generator<T, void> {
  const keys = native.vecOfKeys(table.readable());
  try {
    native.vecSort(keys);
    for (let at = 0; at < native.vecLength(keys); ) {
      const batch: NativeKey[] = [];
      at += cutInto(batch, 0, native.entriesFrom(keys, at, maxBatch, batchEnds, table.keys.isBytes));
      for (const key of batch) yield present(key);
    }
  } finally {
    native.dispose(keys);
  }
}
