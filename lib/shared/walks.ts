// Going through all of a shared map. No lock is held between two steps. `timed` gives the store, with its clock set.
import { type NativeKey, native } from "../binding";
import { isYes } from "../binding/mailbox";
import { wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { KeyLike } from "../codecs/keys";
import { type AbortOptions, signalArgument } from "../io/abort";
import { consume } from "../io/consume";
import type { Store } from "../store/store";
import { done, iterate, type LazyIterator } from "../values/cell/iterator";

/** Keys are read ahead, and each is looked up again as its turn comes, so nothing is stale. */
function walk<T>(timed: () => Store, look: (map: Store, key: NativeKey) => T | undefined): LazyIterator<T> {
  timed().readable();
  const cursor = new Uint32Array(2);
  let keys: NativeKey[] | undefined = [];
  return iterate(() => {
    for (const map = timed(); keys !== undefined; ) {
      const key = keys.pop();
      if (key === undefined) {
        keys = native.sharedNextKeys(map.readable(), cursor);
      } else {
        const item = look(map, key);
        if (item !== undefined) return item;
      }
    }
    return done;
  });
}

/** A value, without counting a hit or a use. */
export function peek(map: Store, key: unknown): unknown {
  return map.values.decode(native.sharedPeek(map.toRead(key, "key")));
}

export function keysOf<K>(timed: () => Store): LazyIterator<K> {
  return walk(timed, (map, key) =>
    isYes(native.sharedHas(map.toRead(key, "key"))) ? (key as K) : undefined,
  );
}

export function valuesOf<V>(timed: () => Store): LazyIterator<V> {
  return walk(timed, (map, key) => peek(map, key) as V | undefined);
}

export function entriesOf<K, V>(timed: () => Store): LazyIterator<[K, V]> {
  return walk(timed, (map, key) => {
    const value = peek(map, key);
    return value === undefined ? undefined : ([key, value] as [K, V]);
  });
}

/** Which keys `deleteAll` deletes. */
export interface DeleteAllOptions<K = string> extends AbortOptions {
  /** They begin with this. */
  prefix: KeyLike<K>;
}

/** A checked key that the caller cannot change any more. */
export function ownKey(map: Store, key: unknown, name: string): NativeKey {
  const given = map.key(key, name);
  if (typeof given === "string") return given;
  return map.keys.isBytes ? new Uint8Array(given) : Buffer.from(given).toString();
}

export async function deleteAll(map: Store, options: DeleteAllOptions<never>): Promise<number> {
  const checked = optionsArgument(options, ["prefix", "signal"]);
  if (checked.prefix === undefined)
    throw wrongType("options.prefix", "given; to delete every key, call clear()", undefined);
  const prefix = ownKey(map, checked.prefix, "options.prefix");
  const signal = signalArgument(checked.signal);
  const own = map.copy();
  const cursor = new Uint32Array(2);
  function* steps(): Generator<number, void> {
    for (;;) {
      const count = native.sharedDeleteSome(own.readable(), cursor, prefix);
      if (count === undefined) return;
      yield count;
    }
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
