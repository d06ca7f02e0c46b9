import { iterableArgument } from "../checks/arguments";
import { type LossyOptions, lossyOption, repairedText } from "../text/value";
import { NativeCollection } from "./native-collection";

function* eachRepaired(values: Iterable<unknown>): Iterable<unknown> {
  for (const value of values) yield repairedText(value);
}

/** `values`, repaired if `options` ask for it. A collection needs no repair, and so stays on its native path. */
export function repaired(
  values: Iterable<unknown>,
  name: string,
  options: LossyOptions | undefined,
): Iterable<unknown> {
  const isNeeded = lossyOption(options) && !(values instanceof NativeCollection);
  return isNeeded ? eachRepaired(iterableArgument(values, name)) : values;
}
