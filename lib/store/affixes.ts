// The longest key that a text starts or ends with, in a table or a frozen file.
import { type NativeText, native } from "../binding";
import { outOfRange } from "../checks/errors";
import { optionsArgument, unlessMapped } from "../checks/options";
import { bytesArgument, stringArgument, type TextLike } from "../values/text/value";
import type { Store } from "./store";

/** Options for `longestPrefixOf` and `longestSuffixOf`. */
export interface AffixOptions {
  /** The text is cut only beside one of these, such as `"."` for domains or `"/"` for paths. */
  separator?: TextLike | Uint8Array;
}

/** `array` is the third argument, if `map` made the call. */
export function longestAffix<K>(
  store: Store,
  end: "prefix" | "suffix",
  text: unknown,
  options: AffixOptions | undefined,
  array: unknown,
): K | undefined {
  const { separator } = optionsArgument(unlessMapped(options, array), ["separator"]);
  const cut = separator === undefined ? "" : separatorArgument(store, separator);
  const key = store.key(text, "text");
  const isSuffix = end === "suffix";
  const { isBytes } = store.keys;
  return native.longestAffix(store.readable(), isSuffix ? withValidEnd(key) : key, cut, isSuffix, isBytes) as
    | K
    | undefined;
}

function separatorArgument({ keys }: Store, value: unknown): NativeText {
  const name = "options.separator";
  const separator =
    keys.isBytes && typeof value !== "string" ? bytesArgument(value, name) : stringArgument(value, name);
  if (separator.length > 0) return separator;
  throw outOfRange(name, "more than empty", value);
}

/** The addon reads a string only up to a lone surrogate. Here a byte that no text has stands for all up to the last. */
function withValidEnd(text: NativeText): NativeText {
  if (typeof text !== "string" || text.isWellFormed()) return text;
  let start = 0;
  for (const { index } of text.matchAll(/\p{Surrogate}/gu)) start = index + 1;
  return Buffer.concat([Uint8Array.of(0xff), Buffer.from(text.slice(start))]);
}
