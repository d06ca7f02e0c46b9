import { codedError, describe, wrongType } from "./errors";

const noOptions = Object.freeze({});

/** An object of options. One that is not among `known` is an error, unless it is undefined. */
export function optionsArgument<T extends object>(
  value: T | undefined,
  known: readonly (keyof NoInfer<T> & string)[],
  name = "options",
): Partial<T> {
  if (value === undefined) return noOptions;
  // An array, a promise, a signal or a RegExp would pass for no options at all.
  if (Object.prototype.toString.call(value) !== "[object Object]")
    throw wrongType(name, `an object of ${known.join(", ")}`, value);
  for (const option in value) {
    if (known.includes(option) || value[option] === undefined) continue;
    const message = `${name} cannot have ${describe(option)}; it may have ${known.join(", ")}`;
    throw codedError("ERR_INVALID_ARG_TYPE", message, { option });
  }
  return value;
}

/** After each value, an array's `map` passes an index and the array, and a stream's `{ signal }`. Those are no options. */
export function unlessMapped<T>(options: T | number, array: unknown): T | undefined {
  if (options === undefined) return undefined;
  const isMapped = typeof options === "number" ? Array.isArray(array) : isLoneSignal(options);
  return isMapped ? undefined : (options as T);
}

export function isLoneSignal(value: unknown): boolean {
  return typeof value === "object" && value !== null && "signal" in value && Object.keys(value).length === 1;
}
