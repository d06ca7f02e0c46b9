import { iterableArgument } from "../checks/arguments";
import { repairedText } from "../text/value";
import { NativeCollection } from "./native-collection";

function* eachRepaired(values: Iterable<unknown>): Iterable<unknown> {
  for (const value of values) yield repairedText(value);
}

/** `values`, repaired if `lossy`. A collection needs no repair, and so stays on its native path. */
export function repaired<T>(values: Iterable<T>, name: string, lossy: boolean): Iterable<T> {
  const isNeeded = lossy && !(values instanceof NativeCollection);
  return isNeeded ? (eachRepaired(iterableArgument(values, name)) as Iterable<T>) : values;
}
