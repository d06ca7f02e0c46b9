// Text that C has returned, in any encoding.
import { endianness } from "node:os";
import { native } from "../../binding";
import { answerOf, postAddress } from "../../binding/mailbox";
import { flagArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { admitString, allocateBuffer } from "../../checks/js-heap";
import { type OptionsOrIndex, optionsAmong } from "../cell/callbacks";
import { assign, Cell, peek } from "../cell/cell";
import { assignContent, seal } from "../cell/inline";
import { slabWithReply } from "../cell/posting";
import { addressArgument, optionalLength } from "../ffi/from-c";
import { assignUtf16 } from "./construct";
import { createDecoder, encodingArgument } from "./transcoder";
import type { LossyOptions } from "./value";

/** Options for `CompactString.unsafeFromAddress`. */
export interface FromAddressOptions extends LossyOptions {
  /** UTF-8 by default; `"wchar"` for the platform's `wchar_t`; `"utf-32le"`, `"utf-32be"`, or any that `TextDecoder` knows. */
  encoding?: string;
  /** In C's elements: units of UTF-16 or UTF-32, as `wcslen` counts, and otherwise bytes. By default, up to the NUL. */
  length?: number | bigint;
}

const wideEncoding = `utf-${8 * native.wideCharSize}${endianness().toLowerCase()}`;

function encodingOf(label: unknown): string {
  const name = typeof label === "string" ? label.toLowerCase() : "";
  if (name === "wchar" || name === "wchar_t") return wideEncoding;
  if (/^utf-?32(le|be)?$/.test(name)) return name.endsWith("be") ? "utf-32be" : "utf-32le";
  return encodingArgument(label, "options.encoding") ?? "utf-8";
}

export function assignFromAddress<C extends Cell>(
  cell: C,
  address: unknown,
  rest: OptionsOrIndex<FromAddressOptions>,
): C | null {
  const pointer = addressArgument(address);
  const replied = rest.length === 0 ? answerOf(native.unsafeReplyFromAddress(postAddress(0, pointer))) : -1;
  if (replied >= 0) return seal(cell, slabWithReply(replied), replied);
  const given = optionsAmong(rest, ["encoding", "length", "lossy"]);
  const lossy = flagArgument(given.lossy, "options.lossy");
  const encoding = given.encoding === undefined ? "utf-8" : encodingOf(given.encoding);
  const unit = encoding.startsWith("utf-32") ? 4 : encoding.startsWith("utf-16") ? 2 : 1;
  const size = unit * optionalLength(given.length, "options.length", Math.floor(native.maxSize / unit));
  if (pointer === 0n) return null;
  if (encoding === "utf-8") return assign(cell, native.unsafeTextFromAddress, pointer, size, lossy);
  const bytes = peek(assign(new Cell(), native.unsafeCellFromAddress, pointer, size, unit));
  if (unit === 2) return assignUtf16(cell, bytes, encoding.slice(-2), lossy);
  if (unit === 4) return assignUtf16(cell, unitsOfUtf32(bytes, encoding, lossy), undefined, false);
  admitString(bytes.length, 4 * bytes.length);
  const decode = createDecoder(encoding, lossy);
  const text = decode(bytes) + decode();
  if (text.isWellFormed()) return assignContent(cell, text);
  throw codedError("ERR_INVALID_UTF8", `the bytes are not ${encoding}`, { option: "lossy" });
}

/** As UTF-16, since `TextDecoder` has no UTF-32. */
function unitsOfUtf32(bytes: Uint8Array, encoding: string, lossy: boolean): Uint16Array {
  const points = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = new Uint16Array(allocateBuffer(bytes.length, false));
  let count = 0;
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const point = points.getUint32(offset, encoding === "utf-32le");
    const isValid = point < 0xd800 || (point > 0xdfff && point <= 0x10ffff);
    if (!isValid && !lossy)
      throw codedError("ERR_INVALID_UTF8", `the bytes at offset ${offset} are not ${encoding}`, { offset });
    const char = String.fromCodePoint(isValid ? point : 0xfffd);
    for (let at = 0; at < char.length; at++) units[count++] = char.charCodeAt(at);
  }
  return units.subarray(0, count);
}
