// Text that C has returned, in any encoding.
import { endianness } from "node:os";
import { native } from "../../binding";
import { flagArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { type OptionsOrIndex, optionsAmong } from "../cell/callbacks";
import { assign, Cell, edit, peek, restorage } from "../cell/cell";
import { addressArgument, optionalLength } from "../ffi/from-c";
import { assignUtf16 } from "./construct";
import { createTranscoder, encodingArgument } from "./transcoder";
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
  const given = optionsAmong(rest, ["encoding", "length", "lossy"]);
  const lossy = flagArgument(given.lossy, "options.lossy");
  const encoding = given.encoding === undefined ? "utf-8" : encodingOf(given.encoding);
  const unit = encoding.startsWith("utf-32") ? 4 : encoding.startsWith("utf-16") ? 2 : 1;
  const size = unit * optionalLength(given.length, "options.length", Math.floor(native.maxSize / unit));
  if (pointer === 0n) return null;
  if (encoding === "utf-8") return assign(cell, native.unsafeTextFromAddress, pointer, size, lossy);
  const bytes = peek(assign(new Cell(), native.unsafeCellFromAddress, pointer, size, unit));
  if (unit === 2) return assignUtf16(cell, bytes, encoding.slice(-2), lossy);
  assign(cell, native.cellFrom, "");
  for (const piece of unit === 4
    ? utf32Pieces(bytes, encoding, lossy)
    : decodedPieces(bytes, encoding, lossy)) {
    if (typeof piece === "number")
      throw codedError("ERR_INVALID_UTF8", `the bytes at offset ${piece} are not ${encoding}`, {
        offset: piece,
      });
    edit(cell, native.cellAppend, piece);
  }
  restorage(cell, native.cellTryInline);
  return cell;
}

function* decodedPieces(
  bytes: Uint8Array,
  encoding: string,
  lossy: boolean,
): Generator<string | number, void> {
  const transcoder = createTranscoder(encoding, lossy, 0);
  yield* transcoder.decode(bytes);
  yield* transcoder.finish();
}

/** `TextDecoder` has no UTF-32. As from a transcoder, a number is the offset of a fault. */
function* utf32Pieces(bytes: Uint8Array, encoding: string, lossy: boolean): Generator<string | number, void> {
  const units = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittle = encoding.endsWith("le");
  const points: number[] = [];
  for (let at = 0; at < bytes.length; at += 4) {
    const point = units.getUint32(at, isLittle);
    const isValid = point < 0xd800 || (point > 0xdfff && point <= 0x10ffff);
    if (!isValid && !lossy) yield at;
    if (points.push(isValid ? point : 0xfffd) === 4096) yield String.fromCodePoint(...points.splice(0));
  }
  yield String.fromCodePoint(...points);
}
