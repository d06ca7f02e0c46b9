// An unknown option gets a warning, unless going on without it would give other entries or destroy a file.
import { isRegExp } from "node:util/types";
import { codedError, describe, wrongType } from "./errors";
import { foundElsewhere, likelyMeant } from "./suggestions";
import { warnOnce } from "./warnings";

const noOptions = Object.freeze({});

/** For an unknown option that is an error, why. */
export type Refusal = (name: string, value: unknown) => string | undefined;

const notAFilter = "Without it, the result would have entries that you did not ask for.";

/** For an object of filters. Only the options of a walk may stray into it, since one object may serve both. */
export const unknownFilter: Refusal = (name) =>
  name === "limit" || likelyMeant(name, ["reverse", "signal"]) ? undefined : notAFilter;

const filterNames =
  /^(prefix|suffix|contains|startsWith|endsWith|includes|filter|where|match|pattern|regexp?)$/i;

/** For a search that has options of other kinds. */
export const namedAsFilter: Refusal = (name) => (filterNames.test(name) ? notAFilter : undefined);

/** For a call that takes no options, and would otherwise go past the entries that a filter names. */
export function refuseFilter(call: string, options: unknown): void {
  if (typeof options !== "object" || options === null || Symbol.iterator in options) return;
  const name = Object.keys(options).find((key) => filterNames.test(key));
  if (name === undefined) return;
  throw codedError("ERR_INVALID_ARG_TYPE", `${call}() takes no ${describe(name)}: it is for all the entries`);
}

/** For a call that replaces a file: an option that asks to keep the old one. */
export const keepsOldFile: Refusal = (name, value) => {
  const meant = likelyMeant(name, ["append", "flag", "overwrite", "exclusive", "noClobber"]);
  const asksToReplace =
    meant === "flag" ? value === "w" || value === "w+" : value === (meant === "overwrite");
  if (meant === undefined || asksToReplace) return undefined;
  return 'A file is always replaced whole. To append lines, pass writeLines a stream, such as fs.createWriteStream(path, { flags: "a" }).';
};

/** An object of options. One that is not among `known` gets a warning, or an error if `refusal` has a reason. */
export function optionsArgument<T extends object>(
  value: T | undefined,
  known: readonly (keyof NoInfer<T> & string)[],
  name = "options",
  refusal?: Refusal,
): Partial<T> {
  if (value === undefined) return noOptions;
  if (typeof value !== "object" || value === null) throw wrongType(name, "an object", value);
  if (refusal !== undefined && isRegExp(value))
    throw wrongType(name, `an object of ${known.join(", ")}`, value);
  if (value instanceof AbortSignal) {
    warnOnce(`${name} is an AbortSignal, and is not used. Did you mean { signal }?`);
    return noOptions;
  }
  for (const key in value) {
    if (known.includes(key) || value[key] === undefined) continue;
    const reason = refusal?.(key, value[key]);
    const unknown = `${describe(key)} in ${name} is unknown`;
    if (reason !== undefined)
      throw codedError("ERR_INVALID_ARG_TYPE", `${unknown}. ${reason} ${adviceOn(key, known)}`);
    warnOnce(`${unknown}, and is not used. ${adviceOn(key, known)}`);
  }
  return value;
}

/** After each value, an array's `map` passes an index and the array, and a stream's `{ signal }`. Those are no options. */
export function unlessMapped<T>(options: T | number, array: unknown): T | undefined {
  if (options === undefined) return undefined;
  const isMapped = typeof options === "number" ? Array.isArray(array) : isLoneSignal(options);
  return isMapped ? undefined : (options as T);
}

function isLoneSignal(value: unknown): boolean {
  return typeof value === "object" && value !== null && "signal" in value && Object.keys(value).length === 1;
}

/** What to try instead of the unknown option `key`. */
export function adviceOn(key: string, known: readonly string[]): string {
  const meant = likelyMeant(key, known);
  const all = `The known ${known.length > 1 ? "ones are" : "one is"} ${known.join(", ")}.${foundElsewhere(key)}`;
  return meant === undefined ? all : `Did you mean '${meant}'? ${all}`;
}
