// The options of a shared map, and of its writes.

import { native } from "../binding";
import {
  choiceArgument,
  flagArgument,
  functionArgument,
  integerArgument,
  numberArgument,
} from "../checks/arguments";
import { outOfRange } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import type { KeyCodec, KeysName } from "../codecs/keys";
import { type KeyOptions, keyOptionNames, keysArgument } from "../codecs/options";
import type { ValueCodec } from "../codecs/value-codec";
import { type ValueTypeName, valuesArgument } from "../codecs/values";

/** Options for making a `SharedMap`, or opening one. */
export interface SharedMapOptions<Values = ValueTypeName, Keys = undefined> extends KeyOptions<Keys> {
  /** The type of every value. It is fixed when the map is made. */
  values: Values;
  /** All the memory that it takes, index included: from 64 KiB to 32 GiB. A file that is smaller grows to this. */
  maxBytes: number;
  /** How long an entry that this opening writes lives, in ms, unless the write says otherwise. */
  ttl?: number;
  /** What a write of this opening does if it does not fit: `ERR_CAPACITY`, or evict entries that are seldom used. */
  whenFull?: "throw" | "evict";
  /** How long a call waits for a process that holds a lock and does not go on, before `ERR_BUSY`. 4,500 ms by default. */
  busyTimeout?: number;
}

/** The option that only a map in a file has. */
export interface UnsoundOption {
  /** What `open` does with a damaged file, as after a power cut: `ERR_CORRUPTED`, the default, or start it afresh. */
  whenUnsound?: "throw" | "reset";
}

/** The option that only a map with no file has. */
export interface ClockOption {
  /** Gives the time in ms, in place of the system's clock, so that a test's fake timers can expire entries. */
  now?: () => number;
}

/** The option of a write. */
export interface TtlOptions {
  /** How long the entry lives, in ms, or `Infinity`. */
  ttl?: number;
}

export type AnyOptions = Partial<SharedMapOptions<ValueTypeName, KeysName> & UnsoundOption & ClockOption>;

/** The same, checked. What is undefined was left to the file. */
export interface Wishes {
  keys: KeyCodec;
  values: ValueCodec | undefined;
  maxBytes: number | undefined;
  ttl: number | undefined;
  whenFull: "throw" | "evict" | undefined;
  busyTimeout: number;
  resets: boolean;
  repairs: boolean;
  now: (() => number) | undefined;
}

const optionNames = ["values", "maxBytes", "ttl", "whenFull", "busyTimeout", ...keyOptionNames] as const;

export function wishesOf(given: AnyOptions | undefined, hasFile: boolean): Wishes {
  const options = optionsArgument(given, [...optionNames, hasFile ? "whenUnsound" : "now"]);
  const { values, maxBytes, ttl, whenFull, whenUnsound = "throw", now } = options;
  const { busyTimeout = native.defaultBusyTimeout } = options;
  const resets = choiceArgument(whenUnsound, "options.whenUnsound", ["throw", "reset"]) === "reset";
  const mayOnlyOpen = hasFile && !resets;
  const mostBytes = native.maxSharedMebibytes * 2 ** 20;
  return {
    keys: keysArgument(options.keys),
    values: mayOnlyOpen && values === undefined ? undefined : valuesArgument(values),
    maxBytes:
      mayOnlyOpen && maxBytes === undefined
        ? undefined
        : integerArgument(maxBytes, "options.maxBytes", native.minSharedSize, mostBytes),
    ttl: ttl === undefined ? undefined : ttlArgument(ttl, "options.ttl"),
    whenFull:
      whenFull === undefined
        ? undefined
        : choiceArgument(whenFull, "options.whenFull", ["throw", "evict"] as const),
    busyTimeout: integerArgument(busyTimeout, "options.busyTimeout", 1, 2 ** 32 - 1),
    resets,
    repairs: flagArgument(options.lossy, "options.lossy"),
    now: now === undefined ? undefined : functionArgument(now, "options.now"),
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
  let hasTtl = false;
  for (const key in options) {
    if (key !== "ttl") return false;
    hasTtl = true;
  }
  return hasTtl;
}

/** 0 if none is given. */
export function ttlOption(options: TtlOptions | undefined): number {
  if (options === undefined) return 0;
  const { ttl } = hasOnlyTtl(options) ? options : optionsArgument(options, ttlNames);
  return ttl === undefined ? 0 : ttlArgument(ttl, "options.ttl");
}
