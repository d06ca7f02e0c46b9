import { native } from "../../binding";
import { clampedArgument } from "../../checks/arguments";
import { outOfRange, wrongType } from "../../checks/errors";
import { admitString } from "../../checks/js-heap";
import { bufferOf } from "./buffer-of";

/** As `Buffer`'s `toString`, except that invalid UTF-8 is an error. */
export function decoded(whole: Uint8Array, encoding: unknown = "utf8", start?: number, end?: number): string {
  const first = start === undefined ? 0 : clampedArgument(start, "start", whole.length);
  const last = end === undefined ? whole.length : clampedArgument(end, "end", whole.length, first);
  const bytes = last - first === whole.length ? whole : whole.subarray(first, last);
  if (typeof encoding !== "string") throw wrongType("encoding", "a string", encoding);
  if (encoding === "utf8" || /^utf-?8$/i.test(encoding)) return native.decode(bytes);
  if (!Buffer.isEncoding(encoding))
    throw outOfRange("encoding", `one that Buffer knows, such as "hex"`, encoding);
  admitString(/^(hex|base64)/i.test(encoding) ? 2 * bytes.length : bytes.length);
  return bufferOf(bytes).toString(encoding);
}
