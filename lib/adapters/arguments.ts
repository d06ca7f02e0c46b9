import { codedError, wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import { SharedMap } from "../shared/shared-map";
import { storeOf } from "../store/collection";

/** The option of a store that shares its map with others. */
export interface PrefixOptions {
  /** What its keys begin with. */
  prefix?: string;
}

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

export function prefixOption(options: PrefixOptions | undefined): string | undefined {
  const { prefix } = optionsArgument(options, ["prefix"]);
  if (prefix === undefined || (typeof prefix === "string" && prefix.isWellFormed())) return prefix;
  throw wrongType("options.prefix", "a string with no lone surrogate", prefix);
}
