// Many keys as one argument, in a form that the addon reads without making JS strings.

import { type Handle, native, type TableHandle } from "../../binding";
import { flagArgument, iterableArgument } from "../../checks/arguments";
import { optionsArgument } from "../../checks/options";
import { type LossyOptions, lossyOption, textArgument } from "../../text/value";
import { type AbortOptions, signalArgument } from "../io/abort";
import { inBackground } from "../io/background";
import { consume } from "../io/consume";
import { post } from "../mailbox";
import { keySetOf } from "../native-collection";
import { StringVec, withoutNulls } from "../string-vec";
import { emptyTable } from "./storage";

/** A function that adds a key to a table without values. */
export function adderTo(table: TableHandle, name: string, lossy: boolean): (key: unknown) => void {
  const [slot, place] = [native.slotOf(table), `each of ${name}`];
  return (key) => void native.tableAdd(post(slot, textArgument(key, place, lossy)));
}

/** Adds each of `keys` to a table without values. If `keys` throws, those before stay. */
export function addKeys(table: TableHandle, keys: Iterable<unknown>, name: string): void {
  const [storage, add] = [nativeKeys(keys, name), adderTo(table, name, false)];
  if (storage !== undefined) native.tableAddAll(table, storage, new Uint32Array(0));
  else for (const key of iterableArgument(keys, name)) add(key);
}

/** A new table of the distinct `keys`. */
export function tableOf(
  keys: Iterable<unknown> | null | undefined,
  name: string,
  options?: LossyOptions,
): TableHandle {
  const lossy = lossyOption(options);
  const storage = nativeKeys(keys, name);
  if (storage !== undefined) return native.tableOfKeys(storage);
  const table = emptyTable();
  try {
    const add = adderTo(table, name, lossy);
    for (const key of iterableArgument(keys ?? [], name)) add(key);
    return table;
  } catch (error) {
    native.dispose(table);
    throw error;
  }
}

/** The same, while the event loop goes on. */
export async function tableOfAsync(
  keys: unknown,
  name: string,
  options: (LossyOptions & AbortOptions) | undefined,
): Promise<TableHandle> {
  const checked = optionsArgument(options, ["lossy", "signal"]);
  const [lossy, signal] = [flagArgument(checked.lossy, "options.lossy"), signalArgument(checked.signal)];
  const storage = nativeKeys(keys, name);
  if (storage !== undefined) return inBackground((stop) => native.tableOfKeys(storage, stop), signal);
  const table = emptyTable();
  try {
    await consume(keys, name, signal, adderTo(table, name, lossy));
    return table;
  } catch (error) {
    native.dispose(table);
    throw error;
  }
}

/** The storage of a vector or of any set of keys; undefined for anything else. */
export function nativeKeys(keys: unknown, name: string): Handle | undefined {
  return keys instanceof StringVec ? withoutNulls(keys, name) : keySetOf(keys);
}

/** Calls `use` with a table or a frozen file of `keys`, which lasts only that long. */
export function withSetOf<Result>(
  keys: Iterable<unknown>,
  name: string,
  use: (set: Handle) => Result,
): Result {
  const storage = keySetOf(keys);
  if (storage !== undefined) return use(storage);
  const table = tableOf(iterableArgument(keys, name), name);
  try {
    return use(table);
  } finally {
    native.dispose(table);
  }
}
