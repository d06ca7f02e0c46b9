import { native } from "../../binding";
import { iterableArgument } from "../../checks/arguments";
import { allocateBytes } from "../../checks/js-heap";
import { postableKey } from "../key-rules";
import { canPostAmongMany, testPosted } from "../mailbox";
import { keySetOf, type NativeCollection, readable, requireSameKeys, rulesOf } from "../native-collection";
import { repaired } from "../repaired";
import { isVec } from "../vec-storage";

type AnySet = NativeCollection & { has(key: never): boolean };

const batchSize = 256;

/** For each of `keys`, 1 if `set` holds that key and 0 if not. */
export function hasEach(set: AnySet, keys: Iterable<unknown>): Uint8Array {
  requireSameKeys(keys, "keys", rulesOf(set));
  const keySet = keySetOf(keys);
  if (keySet === undefined && !isVec(keys))
    return hasEachOf(set, repaired(keys, "keys", rulesOf(set).repairs && !rulesOf(set).holdsBytes));
  const vec =
    keySet === undefined ? readable(keys as NativeCollection & typeof keys) : native.vecOfKeys(keySet);
  try {
    const found = allocateBytes(native.entryCount(vec), "the result");
    native.setHasEach(readable(set), vec, found);
    return found;
  } finally {
    if (keySet !== undefined) native.dispose(vec);
  }
}

/** Strings cross to the addon a batch at a time, and their cache misses overlap there. */
function hasEachOf(set: AnySet, keys: Iterable<unknown>): Uint8Array {
  const rules = rulesOf(set);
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
    if (!rules.holdsBytes) testPosted(readable(set), batch, waiting, found, answered);
    for (const [at, answer] of others.splice(0)) found[at] = answer;
    answered += waiting;
    waiting = 0;
  };
  for (const key of iterableArgument(keys, "keys")) {
    const isPosted = !rules.holdsBytes && canPostAmongMany(key);
    if (!isPosted && key !== null) postableKey(key, "each of keys", rules);
    if (!isPosted) others.push([answered + waiting, key !== null && set.has(key as never) ? 1 : 0]);
    batch[waiting++] = isPosted ? key : "";
    if (waiting === batchSize) flush();
  }
  flush();
  return answered === found.length ? found : found.slice(0, answered);
}
