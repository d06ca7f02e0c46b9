// The options that choose a collection's codecs.
import { choiceArgument, flagArgument } from "../checks/arguments";
import { optionsArgument } from "../checks/options";
import type { LossyOptions } from "../values/text/value";
import { byteKeys, type KeyCodec, type KeysName, type KeysOption, needsText, textKeys } from "./keys";
import type { ValueCodec } from "./value-codec";
import { noValues } from "./values/none";

/** The options that every collection is made with. */
export interface KeyOptions<Keys = KeysName> extends LossyOptions, KeysOption<Keys> {}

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
export function keysOption(options: KeysOption | number | undefined): KeyCodec {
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
