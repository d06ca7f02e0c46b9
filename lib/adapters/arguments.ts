import { codedError, wrongType } from "../checks/errors";
import { SharedMap } from "../shared/shared-map";
import { storeOf } from "../store/collection";

/** Checked when a store is made, since its package may swallow the errors of later calls. */
export function mapArgument<V extends number | string>(
  map: SharedMap<V>,
  values: V extends number ? "number" : "string",
): SharedMap<V> {
  if (!((map as unknown) instanceof SharedMap)) throw wrongType("map", "a SharedMap", map);
  const store = storeOf(map);
  store.readable();
  if (store.values.name === values && !store.keys.isBytes) return map;
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    `map must have keys of text and { values: "${values}" }; it has ${store.keys.isBytes ? "keys of bytes" : `{ values: "${store.values.name}" }`}`,
  );
}

/** Joining would turn anything into a key, and so give every `undefined` the same one. */
export function prefixed(prefix: string, key: unknown): string {
  if (typeof key === "string") return prefix + key;
  throw wrongType("key", "a string", key);
}
