import type { NativeText } from "../../binding";
import { codedError, wrongType } from "../../checks/errors";
import { textStorage } from "../storage";
import type { ValueCodec } from "../value-codec";

function encode(value: unknown, name: string): string {
  let text: string | undefined;
  try {
    text = JSON.stringify(value);
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause;
    throw codedError("ERR_INVALID_ARG_TYPE", `${name} cannot be held as JSON: ${cause.message}`, { cause });
  }
  if (text !== undefined && !isLost(value, text)) return text;
  throw wrongType(name, "a value that JSON can hold", value);
}

/** JSON has `null` for NaN and an invalid date, and `{}` for a promise, a `Map` and the like. */
function isLost(value: unknown, text: string): boolean {
  if (text === "null") return value !== null;
  return text === "{}" && Object.prototype.toString.call(value) !== "[object Object]";
}

function decode(stored: unknown): unknown {
  try {
    return stored === undefined ? undefined : JSON.parse(stored as string);
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    throw codedError("ERR_CORRUPTED", "a stored value is not valid JSON", { cause });
  }
}

export const jsonValues: ValueCodec<NativeText> = {
  name: "json",
  id: 4,
  snapshotKind: 8,
  storage: textStorage,
  // That of an array of empty objects.
  expansion: 24,
  encode,
  decode,
};
