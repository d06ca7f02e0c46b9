// Whether a collection's keys are text or bytes. The addon stores both alike, so they differ only on the way in and out.
import { isUint8Array } from "node:util/types";
import { type NativeText, native } from "../binding";
import { choiceArgument, flagArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import { CStr } from "../ffi/c-str";
import { type BytesLike, bytesArgument, type LossyOptions, type TextLike, textArgument } from "../text/value";

/** What a collection gives as a key. */
export type Key = string | Uint8Array;

/** What a collection takes as a key, if it gives `K`. */
export type KeyLike<K> = K extends Uint8Array ? BytesLike : K extends string ? TextLike : never;

/** The option that makes a collection of bytes, and that opens one. */
export interface ByteKeys {
  /** The keys are any bytes. It takes any `BytesLike`, and gives `Uint8Array`s, each a copy. */
  keys: "bytes";
}

/**
 * The same, if `K` is bytes and not text. TypeScript compares overloads with `any` for `K`, so a subclass that is
 * written for text alone need not match a signature that takes this.
 */
export type ByteKeysFor<K> = string extends K ? never : Uint8Array extends K ? ByteKeys : never;

/** Keeps options with `keys` from a signature for text, also when they are in a variable. */
export interface TextKeys {
  /** Left out for text. */
  keys?: undefined;
}

export type KeyOptions = LossyOptions & Partial<ByteKeys>;

export interface KeyRules {
  readonly holdsBytes: boolean;
  /** Whether U+FFFD is put for the faults of any text. */
  readonly repairs: boolean;
}

export const keyOptionNames = ["keys", "lossy"] as const;

const { maxPostedUnits } = native;

export function keysArgument(value: unknown): boolean {
  return value !== undefined && choiceArgument(value, "options.keys", ["bytes"]) === "bytes";
}

/** For a call that has no other option, and may be the callback of an array's `map`. */
export function keysOption(options: ByteKeys | number | undefined): boolean {
  return typeof options !== "number" && keysArgument(optionsArgument(options, ["keys"]).keys);
}

export function keyRules({ keys, lossy }: KeyOptions, hasTextValues = false): KeyRules {
  const rules = { holdsBytes: keysArgument(keys), repairs: flagArgument(lossy, "options.lossy") };
  if (rules.holdsBytes && rules.repairs && !hasTextValues) throw needsText("options.lossy");
  return rules;
}

/** Whether a constructor was given its options first. An object with other `names` is a mistake for entries. */
export function areOptions(value: unknown, names: readonly string[]): boolean {
  if (typeof value !== "object" || value === null || Symbol.iterator in value) return false;
  return Object.keys(value).every((name) => names.includes(name));
}

/** For a constructor whose options can only come second. */
export function refuseOptionsFirst(source: unknown, names: readonly string[]): void {
  if (areOptions(source, names) && Object.keys(source as object).length > 0)
    throw codedError("ERR_INVALID_ARG_TYPE", "the options come after the entries: pass (null, options)");
}

export function needsText(what: string): Error {
  return codedError("ERR_INVALID_ARG_TYPE", `${what} is for text, and the keys are bytes`);
}

/** Ends a sentence about something that is opened with the wrong option. */
export function otherKeys(holdsBytes: boolean): string {
  return holdsBytes
    ? 'has keys of bytes: pass { keys: "bytes" }'
    : 'has keys of text: leave out { keys: "bytes" }';
}

/** The result lasts as that of `textArgument` does. */
export function keyArgument(value: unknown, name: string, rules: KeyRules): NativeText {
  return rules.holdsBytes ? bytesArgument(value, name) : textArgument(value, name, rules.repairs);
}

/** The same for the mailbox, which copies short bytes. To ask whether those are shared would move them off V8's heap. */
export function postableKey(value: unknown, name: string, rules: KeyRules): NativeText {
  if (!rules.holdsBytes) return textArgument(value, name, rules.repairs);
  const isShort = isUint8Array(value) && value.length !== 0 && value.length <= maxPostedUnits;
  return isShort && !(value instanceof CStr) ? value : bytesArgument(value, name);
}

/** An entry of a collection of bytes, which is a key, a null or a pair, with its key converted. */
export function withByteKeyAs(entry: unknown, convert: (key: Uint8Array) => unknown): unknown {
  if (Array.isArray(entry)) return [convert(entry[0]), entry[1]];
  return entry === null ? null : convert(entry as Uint8Array);
}
