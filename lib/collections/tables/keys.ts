// Many keys as one argument, in a form that the addon reads without making JS strings.

import { type Handle, native, type TableHandle } from "../../binding";
import { iterableArgument } from "../../checks/arguments";
import { optionsArgument } from "../../checks/options";
import { Adoption } from "../adoption";
import { type AbortOptions, signalArgument } from "../io/abort";
import { inBackground } from "../io/background";
import { consume } from "../io/consume";
import {
  type KeyOptions,
  type KeyRules,
  keyOptionNames,
  keyRules,
  postableKey,
  refuseOptionsFirst,
} from "../key-rules";
import type { Kind } from "../kinds";
import { post } from "../mailbox";
import { keySetOf, requireSameKeys } from "../native-collection";
import { isVec, withoutNulls } from "../vec-storage";
import { emptyTable } from "./storage";

/** A function that adds a key to a table without values. */
export function adderTo(table: TableHandle, name: string, rules: KeyRules): (key: unknown) => void {
  const [slot, place] = [native.slotOf(table), `each of ${name}`];
  return (key) => void native.tableAdd(post(slot, postableKey(key, place, rules)));
}

/** Adds each of `keys` to a table without values. If `keys` throws, those before stay. */
export function addKeys(table: TableHandle, keys: Iterable<unknown>, name: string, rules: KeyRules): void {
  const [storage, add] = [nativeKeys(keys, name, rules), adderTo(table, name, rules)];
  if (storage !== undefined) native.tableAddAll(table, storage, new Uint32Array(0));
  else for (const key of iterableArgument(keys, name)) add(key);
}

/** A new table of the distinct `keys`. */
export function tableOf(keys: Iterable<unknown>, name: string, rules: KeyRules): TableHandle {
  const storage = nativeKeys(keys, name, rules);
  if (storage !== undefined) return native.tableOfKeys(storage);
  const table = emptyTable();
  try {
    addKeys(table, keys, name, rules);
    return table;
  } catch (error) {
    native.dispose(table);
    throw error;
  }
}

/** The storage for a set or an interner, from the arguments of its constructor. */
export function storageOf(
  kind: Kind,
  source: Iterable<unknown> | Adoption | null | undefined,
  name: string,
  options: KeyOptions | undefined,
): Adoption {
  if (source instanceof Adoption) return source;
  refuseOptionsFirst(source, keyOptionNames);
  const rules = keyRules(optionsArgument(options, keyOptionNames));
  return new Adoption(tableOf(source ?? [], name, rules), kind, rules.holdsBytes);
}

/** The same, while the event loop goes on. */
export async function storageOfAsync(
  kind: Kind,
  keys: unknown,
  name: string,
  options: (KeyOptions & AbortOptions) | undefined,
): Promise<Adoption> {
  const checked = optionsArgument(options, [...keyOptionNames, "signal"]);
  const [rules, signal] = [keyRules(checked), signalArgument(checked.signal)];
  const storage = nativeKeys(keys, name, rules);
  const table =
    storage === undefined
      ? emptyTable()
      : await inBackground((stop) => native.tableOfKeys(storage, stop), signal);
  try {
    if (storage === undefined) await consume(keys, name, signal, adderTo(table, name, rules));
    return new Adoption(table, kind, rules.holdsBytes);
  } catch (error) {
    native.dispose(table);
    throw error;
  }
}

/** The storage of a vector or of any set of keys; undefined for anything else. */
export function nativeKeys(keys: unknown, name: string, rules: KeyRules): Handle | undefined {
  requireSameKeys(keys, name, rules);
  return isVec(keys) ? withoutNulls(keys, name) : keySetOf(keys);
}

/** Calls `use` with a table or a frozen file of `keys`, which lasts only that long. */
export function withSetOf<Result>(
  keys: Iterable<unknown>,
  name: string,
  rules: KeyRules,
  use: (set: Handle) => Result,
): Result {
  requireSameKeys(keys, name, rules);
  const storage = keySetOf(keys);
  if (storage !== undefined) return use(storage);
  const table = tableOf(iterableArgument(keys, name), name, rules);
  try {
    return use(table);
  } finally {
    native.dispose(table);
  }
}
