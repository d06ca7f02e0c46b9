import { native } from "../binding";
import { allocateBytes } from "../checks/js-heap";
import { repairedText } from "../text/value";
import { type Collection, storeOf } from "./collection";
import { canPostAmongMany, testPosted } from "./mailbox";
import { itemsOf, sourceOf } from "./source";

type AnySet = Collection & { has(key: never): boolean };

const batchSize = 256;

/** For each of `keys`, 1 if `set` holds that key and 0 if not. */
export function hasEach(set: AnySet, keys: unknown): Uint8Array {
  const store = storeOf(set);
  const source = sourceOf(keys, "keys", "keys", store);
  if (source.store === undefined) return hasEachOf(set, itemsOf(source));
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

/** Strings cross to the addon a batch at a time, and their cache misses overlap there. */
function hasEachOf(set: AnySet, keys: Iterable<unknown>): Uint8Array {
  const store = storeOf(set);
  const isText = !store.keys.isBytes;
  const repairs = isText && store.repairs;
  let found = allocateBytes(Array.isArray(keys) ? Math.min(keys.length, 1 << 24) : batchSize, "the result");
  const batch: string[] = [];
  /** The answers for the keys in the batch that could not be posted, and where they go. */
  const others: [at: number, answer: number][] = [];
  let answered = 0;
  let waiting = 0;
  const flush = (): void => {
    if (answered + waiting > found.length) {
      const old = found;
      found = allocateBytes(2 * (answered + waiting), "the result");
      found.set(old);
    }
    if (isText) testPosted(store.readable(), batch, waiting, found, answered);
    for (const [at, answer] of others.splice(0)) found[at] = answer;
    answered += waiting;
    waiting = 0;
  };
  for (const given of keys) {
    const key = repairs ? repairedText(given) : given;
    const isPosted = isText && canPostAmongMany(key);
    if (!isPosted && key !== null) store.keys.postable(key, "each of keys", repairs);
    if (!isPosted) others.push([answered + waiting, key !== null && set.has(key as never) ? 1 : 0]);
    batch[waiting++] = isPosted ? key : "";
    if (waiting === batchSize) flush();
  }
  flush();
  return answered === found.length ? found : found.slice(0, answered);
}
