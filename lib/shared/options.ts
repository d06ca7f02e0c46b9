// The options of a shared map, and of its writes.

import { isDate } from "node:util/types";
import { native } from "../binding";
import { choiceArgument, flagArgument, integerArgument, numberArgument } from "../checks/arguments";
import { outOfRange, wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { ByteKeys, KeyCodec } from "../codecs/keys";
import { keyOptionNames, keysArgument } from "../codecs/options";
import type { ValueCodec } from "../codecs/value-codec";
import { type ValueTypeName, valuesArgument } from "../codecs/values";
import type { LossyOptions } from "../values/text/value";

/** Options for making a `SharedMap`. All but `lossy` are fixed when it is made. */
export interface SharedMapOptions<Values extends ValueTypeName = ValueTypeName> extends LossyOptions {
  /** The type of every value. */
  values: Values;
  /** All the memory that it takes, index included: from 64 KiB to 32 GiB. */
  maxBytes: number;
  /** How long an entry lives, in ms, unless its write says otherwise. By default it does not expire. */
  ttl?: number;
  /** What a write does if it does not fit: `ERR_CAPACITY`, the default, or evict entries that are seldom used. */
  whenFull?: "throw" | "evict";
}

/** The option that only a map in a file has. */
export interface UnsoundOption {
  /** What `open` does with a damaged file, as after a power cut: `ERR_CORRUPTED`, the default, or start it afresh. */
  whenUnsound?: "throw" | "reset";
}

/** The option of a write. */
export interface TtlOptions {
  /** How long the entry lives, in ms, or `Infinity`. The default is the map's. */
  ttl?: number;
}

export type AnyOptions = Partial<SharedMapOptions & UnsoundOption & ByteKeys>;

/** The same, checked. What is undefined was left to the file. */
export interface Wishes {
  keys: KeyCodec;
  values: ValueCodec | undefined;
  maxBytes: number | undefined;
  ttl: number | undefined;
  whenFull: "throw" | "evict" | undefined;
  resets: boolean;
  repairs: boolean;
}

const optionNames = ["values", "maxBytes", "ttl", "whenFull", ...keyOptionNames] as const;

export function wishesOf(given: AnyOptions | undefined, hasFile: boolean): Wishes {
  const options = optionsArgument(given, hasFile ? [...optionNames, "whenUnsound"] : optionNames);
  const { values, maxBytes, ttl, whenFull, whenUnsound = "throw" } = options;
  const resets = choiceArgument(whenUnsound, "options.whenUnsound", ["throw", "reset"]) === "reset";
  const mayOnlyOpen = hasFile && !resets;
  return {
    keys: keysArgument(options.keys),
    values: mayOnlyOpen && values === undefined ? undefined : valuesArgument(values),
    maxBytes:
      mayOnlyOpen && maxBytes === undefined
        ? undefined
        : integerArgument(
            maxBytes,
            "options.maxBytes",
            native.minSharedSize,
            native.maxSharedMebibytes * 2 ** 20,
          ),
    ttl: ttl === undefined ? undefined : ttlArgument(ttl, "options.ttl"),
    whenFull:
      whenFull === undefined
        ? undefined
        : choiceArgument(whenFull, "options.whenFull", ["throw", "evict"] as const),
    resets,
    repairs: flagArgument(options.lossy, "options.lossy"),
  };
}

/** A deadline has 44 bits, which last for over 500 years. */
const forever = 2 ** 44;

/** Whole milliseconds, or `Infinity`. Libraries disagree on what 0 means, so it is refused. */
export function ttlArgument(value: unknown, name: string): number {
  const ms = numberArgument(value, name);
  if (ms > 0) return ms < forever ? Math.ceil(ms) : Infinity;
  throw outOfRange(name, "a number of milliseconds above 0, or Infinity for no expiry", ms);
}

const ttlNames = ["ttl"] as const;

/** The general check sees every shape of object in the program, which makes it slow beside a write. */
function hasOnlyTtl(options: unknown): boolean {
  if (typeof options !== "object" || options === null) return false;
  for (const key in options) if (key !== "ttl") return false;
  return true;
}

/** 0 for the map's own. */
export function ttlOption(options: TtlOptions | undefined): number {
  if (options === undefined) return 0;
  const { ttl } = hasOnlyTtl(options) ? options : optionsArgument(options, ttlNames);
  if (ttl !== undefined) return ttlArgument(ttl, "options.ttl");
  if (isDate(options)) throw wrongType("options", "{ ttl }, in ms from now", options);
  return 0;
}
