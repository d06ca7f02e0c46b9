import { native } from "../../binding";
import { iterableArgument } from "../../checks/arguments";
import { allocateBytes } from "../../checks/js-heap";
import { type TextLike, textArgument } from "../../text/value";
import { canPostAmongMany, testPosted } from "../mailbox";
import { isRepairing, keySetOf, type NativeCollection, readable } from "../native-collection";
import { repaired } from "../repaired";
import { StringVec } from "../string-vec";

type AnySet = NativeCollection & { has(key: TextLike): boolean };

const batchSize = 256;

/** For each of `keys`, 1 if `set` holds that key and 0 if not. */
export function hasEach(set: AnySet, keys: Iterable<TextLike | null>): Uint8Array {
  if (!(keys instanceof StringVec) && keySetOf(keys) === undefined)
    return hasEachOf(set, repaired(keys, "keys", isRepairing(set)));
  const vec = keys instanceof StringVec ? keys : StringVec.from(keys as Iterable<TextLike>);
  try {
    const found = allocateBytes(vec.length, "the result");
    native.setHasEach(readable(set), readable(vec), found);
    return found;
  } finally {
    if (vec !== keys) vec.dispose();
  }
}

/** Strings cross to the addon a batch at a time, and their cache misses overlap there. */
function hasEachOf(set: AnySet, keys: Iterable<TextLike | null>): Uint8Array {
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
    testPosted(readable(set), batch, waiting, found, answered);
    for (const [at, answer] of others.splice(0)) found[at] = answer;
    answered += waiting;
    waiting = 0;
  };
  for (const key of iterableArgument(keys, "keys")) {
    const isPosted = canPostAmongMany(key);
    if (!isPosted && key !== null) textArgument(key, "each of keys");
    if (!isPosted) others.push([answered + waiting, key !== null && set.has(key) ? 1 : 0]);
    batch[waiting++] = isPosted ? key : "";
    if (waiting === batchSize) flush();
  }
  flush();
  return answered === found.length ? found : found.slice(0, answered);
}
