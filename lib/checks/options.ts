// An unknown option gets a warning, unless going on without it would give other entries or destroy a file.
import { isRegExp } from "node:util/types";
import { codedError, describe, wrongType } from "./errors";
import { foundElsewhere, likelyMeant, plainName } from "./suggestions";
import { warnOnce } from "./warnings";

const noOptions = Object.freeze({});

/** For an unknown option that is an error, why. */
export type Refusal = (name: string, value: unknown) => string | undefined;

const notAFilter = "Without it, the result would have entries that you did not ask for.";

/** For an object of filters. Only the options of a walk may stray into it, since one object may serve both. */
export const unknownFilter: Refusal = (name) =>
  name === "limit" || likelyMeant(name, ["reverse", "signal"]) ? undefined : notAFilter;

const filterNames = new Set(
  `prefix suffix contains startswith endswith includes filter where match pattern regex regexp
  only include except exclude from to gt gte lt lte range start end offset skip limit`.split(/\s+/),
);

function namesFilter(name: string): boolean {
  return filterNames.has(plainName(name));
}

/** Whether a filter with this value would let every entry through, or is a switch and so no filter. */
function leavesNothingOut(value: unknown): boolean {
  return !value || value === true || value === Infinity || (Array.isArray(value) && value.length === 0);
}

/** For a call that searches, reads or copies entries, and has options of other kinds. */
export const namedAsFilter: Refusal = (name, value) =>
  namesFilter(name) && !leavesNothingOut(value) ? notAFilter : undefined;

/** For a call that takes no options, and would otherwise go past the entries that a filter names. */
export function refuseFilter(call: string, options: unknown): void {
  if (typeof options !== "object" || options === null || Symbol.iterator in options) return;
  const name = Object.keys(options).find(namesFilter);
  if (name === undefined) return;
  throw codedError("ERR_INVALID_ARG_TYPE", `${call}() takes no ${describe(name)}: it is for all the entries`);
}

export const howToAppend =
  'A file is always replaced whole. To append lines, pass writeLines a stream, such as fs.createWriteStream(path, { flags: "a" }).';

function asksToKeepFile(name: string, value: unknown): boolean {
  // The other names are too near to harmless ones, such as `code` and `error`, for a guess.
  switch (plainName(likelyMeant(name, ["append", "flag", "overwrite", "exclusive", "noClobber"]) ?? name)) {
    case "flag":
      return value !== "w" && value !== "w+";
    case "mode":
      // Digits are permissions.
      return typeof value === "string" && !/^(w[+bt]?|(over)?write|replace|truncate|(0o)?\d+)$/.test(value);
    case "append":
    case "exclusive":
    case "noclobber":
    case "erroronexist":
    case "createnew":
      return value !== false;
    case "overwrite":
    case "truncate":
    case "replace":
    case "clobber":
    case "force":
      return value !== true;
    default:
      return false;
  }
}

/** For a call that replaces a file: an option that asks to keep the old one, or to write only some entries. */
export const keepsOldFile: Refusal = (name, value) =>
  asksToKeepFile(name, value) ? howToAppend : namedAsFilter(name, value);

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
  if (value instanceof Promise)
    warnOnce(`${name} is a promise, and is not used. Did you forget to await it?`);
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

/** The options of a call that takes in all the entries of a source. */
export function intakeOptions<T extends object>(
  value: T | undefined,
  known: readonly (keyof NoInfer<T> & string)[],
): Partial<T> {
  return optionsArgument(value, known, "options", namedAsFilter);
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
