// The options that choose a collection's codecs.
import { choiceArgument, cureForPending, flagArgument } from "../checks/arguments";
import { codedError, describe } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { LossyOptions } from "../values/text/value";
import { type ByteKeys, byteKeys, type KeyCodec, needsText, textKeys } from "./keys";
import type { ValueCodec } from "./value-codec";
import { noValues } from "./values/none";

export type KeyOptions = LossyOptions & Partial<ByteKeys>;

export const keyOptionNames = ["keys", "lossy"] as const;

/** All that decides how an entry crosses between JS and the addon. */
export interface Codecs {
  readonly keys: KeyCodec;
  readonly values: ValueCodec;
  /** Whether U+FFFD is put for the faults of any text. */
  readonly repairs: boolean;
}

export const plainText: Codecs = { keys: textKeys, values: noValues, repairs: false };

export function keysArgument(value: unknown): KeyCodec {
  if (value === undefined) return textKeys;
  choiceArgument(value, "options.keys", ["bytes"]);
  return byteKeys;
}

/** For a call that has no other option, and may be the callback of an array's `map`. */
export function keysOption(options: ByteKeys | number | undefined): KeyCodec {
  return typeof options === "number" ? textKeys : keysArgument(optionsArgument(options, ["keys"]).keys);
}

export function codecsOf({ keys, lossy }: KeyOptions, values: ValueCodec = noValues): Codecs {
  const codecs = { keys: keysArgument(keys), values, repairs: flagArgument(lossy, "options.lossy") };
  if (codecs.repairs) requireTextToRepair(codecs, "options.lossy");
  return codecs;
}

export function requireTextToRepair({ keys, values }: Codecs, what: string): void {
  if (keys.isBytes && !values.isText) throw needsText(what);
}

/**
 * Whether a constructor was given its options first. An object that is not iterable, and has other `names`, is
 * an error: it may be a mistake for entries, so no part of it can be dropped.
 */
export function areOptions(
  value: unknown,
  names: readonly string[],
  allowed = "an iterable object of entries, or options",
): boolean {
  if (typeof value !== "object" || value === null || Symbol.iterator in value) return false;
  if (cureForPending(value) !== undefined) return false;
  const given = Object.keys(value);
  // A built-in object, such as a WeakMap, has content but no keys.
  if (given.length === 0) return Object.prototype.toString.call(value) === "[object Object]";
  const unknown = given.find((name) => !names.includes(name));
  if (unknown === undefined) return true;
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    `the first argument must be ${allowed}; received an object with ${describe(unknown)}, which is not an option. The options are ${names.join(", ")}`,
  );
}

/** For a constructor whose options can only come second. */
export function refuseOptionsFirst(source: unknown, names: readonly string[]): void {
  const allowed = "an iterable object of entries, or null with options after it";
  if (areOptions(source, names, allowed) && Object.keys(source as object).length > 0)
    throw codedError("ERR_INVALID_ARG_TYPE", "the options come after the entries: pass (null, options)");
}
