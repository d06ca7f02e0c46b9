import { native } from "../binding";
import { allocateBytes } from "../checks/js-heap";
import { repairedText } from "../values/text/value";
import { type Collection, storeOf } from "./collection";
import { KeyBatch } from "./key-batch";
import { itemsOf, sourceOf } from "./source";

type AnySet = Collection & { has(key: never): boolean };

/** For each of `keys`, 1 if `set` holds that key and 0 if not. */
export function hasEach(set: AnySet, keys: unknown): Uint8Array<ArrayBuffer> {
  const store = storeOf(set);
  const source = sourceOf(keys, "keys", "keys", store);
  if (source.store === undefined) return KeyBatch.lend((batch) => hasEachOf(set, itemsOf(source), batch));
  // A table may have holes, which must take no place among the answers.
  const list =
    source.store.kind.form === "list"
      ? native.clone(source.store.readable())
      : native.vecOfKeys(source.store.readable());
  try {
    const found = allocateBytes(native.entryCount(list), "the result");
    native.setHasEach(store.readable(), list, found);
    return found;
  } finally {
    native.dispose(list);
  }
}

/** Strings cross to the addon a batch at a time. Their cache misses overlap there, and threads share them. */
function hasEachOf(set: AnySet, keys: Iterable<unknown>, batch: KeyBatch): Uint8Array<ArrayBuffer> {
  const store = storeOf(set);
  const isText = !store.keys.isBytes;
  const repairs = isText && store.repairs;
  let found = allocateBytes(Array.isArray(keys) ? Math.min(keys.length, 1 << 24) : 256, "the result");
  /** The answers for the keys that the batch cannot hold, and where they go. It has an empty key for each. */
  const others: [at: number, answer: number][] = [];
  let answered = 0;
  const flush = (): void => {
    const end = answered + batch.size;
    if (end > found.length) {
      const old = found;
      found = allocateBytes(2 * end, "the result");
      found.set(old);
    }
    if (isText) native.setHasEachOfBatch(store.readable(), batch.units, batch.ends, found.subarray(answered));
    for (const [at, answer] of others.splice(0)) found[at] = answer;
    answered = end;
    batch.clear();
  };
  const one = [""];
  const add = (given: unknown): void => {
    const key = repairs ? repairedText(given) : given;
    const isHeld = isText && KeyBatch.canHold(key);
    if (!isHeld && key !== null) store.keys.postable(key, "each of keys", repairs);
    if (!isHeld) others.push([answered + batch.size, key !== null && set.has(key as never) ? 1 : 0]);
    one[0] = isHeld ? key : "";
    batch.take(one, 0);
    if (batch.isFull) flush();
  };
  if (isText && !repairs && Array.isArray(keys) && keys[Symbol.iterator] === Array.prototype.values) {
    for (let at = batch.take(keys, 0); at < keys.length; at = batch.take(keys, at))
      batch.isFull ? flush() : add(keys[at++]);
  } else for (const key of keys) add(key);
  flush();
  return answered === found.length ? found : found.slice(0, answered);
}
