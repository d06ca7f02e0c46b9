import { type NativeText, native } from "../../binding";
import { codedError } from "../../checks/errors";
import { digitsArgument } from "../text/value";

/** Text that should be the hex of `size` bytes. Text far too long for that is refused without being read. */
export function hexArgument(value: unknown, name: string, size: number): NativeText {
  const text = digitsArgument(value, name);
  if (text.length <= 2 * size + 256) return text;
  throw codedError("ERR_INVALID_HEX", `${name} must have ${2 * size} digits; received ${text.length}`);
}

export function bytesOfHex(value: unknown, name: string, size: number): Uint8Array {
  const text = hexArgument(value, name, size);
  const bytes = new Uint8Array(size);
  native.hexDecode(text, bytes);
  return bytes;
}
