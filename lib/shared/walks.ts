// Going through all of a shared map. No lock is held between two steps.
import { native } from "../binding";
import { wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { KeyLike } from "../codecs/keys";
import { type AbortOptions, signalArgument } from "../io/abort";
import { consume } from "../io/consume";
import type { Store } from "../store/store";
import { done, iterate, type LazyIterator } from "../values/cell/iterator";

/** Yields `present(item)` for each key or, `withValues`, each pair. Nothing is read ahead, so nothing is stale. */
export function walk<Item, T>(map: Store, withValues: boolean, present: (item: Item) => T): LazyIterator<T> {
  map.readable();
  const cursor = new Float64Array(1);
  return iterate(() => {
    const item = native.sharedNext(map.readable(), cursor, withValues);
    if (item === undefined) return done;
    return present((Array.isArray(item) ? [item[0], map.values.decode(item[1])] : item) as Item);
  });
}

/** Which keys `deleteAll` deletes. */
export interface DeleteAllOptions<K = string> extends AbortOptions {
  /** They begin with this. */
  prefix: KeyLike<K>;
}

export async function deleteAll(map: Store, options: DeleteAllOptions<never>): Promise<number> {
  const checked = optionsArgument(options, ["prefix", "signal"]);
  if (checked.prefix === undefined)
    throw wrongType("options.prefix", "given; to delete every key, call clear()", undefined);
  const given = map.key(checked.prefix, "options.prefix");
  const prefix = typeof given === "string" ? given : new Uint8Array(given);
  const signal = signalArgument(checked.signal);
  const own = map.copy();
  const cursor = new Float64Array(1);
  function* steps(): Generator<number, void> {
    while (cursor[0] >= 0) yield native.sharedDeleteSome(own.readable(), cursor, prefix);
  }
  let deleted = 0;
  try {
    await consume(steps(), "steps", signal, (count: number) => {
      deleted += count;
    });
    return deleted;
  } finally {
    own.dispose();
  }
}
