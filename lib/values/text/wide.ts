// Strings of `wchar_t`, for C.
import { native } from "../../binding";
import { flagArgument } from "../../checks/arguments";
import { outOfRange, wrongType } from "../../checks/errors";
import { allocateBuffer } from "../../checks/js-heap";
import { type OptionsOrIndex, optionsAmong } from "../cell/callbacks";
import { toCStr } from "../ffi/to-c";
import { type LossyOptions, repairedText, stringArgument, type TextLike } from "./value";

/** The array for code units of so many bytes. */
type Units<Width> = Width extends 2 ? Uint16Array : Uint32Array;

/**
 * A NUL-terminated `wchar_t*` for an FFI call: UTF-16 on Windows and UTF-32 elsewhere, in the machine's byte order. It is
 * a copy, and its `length` counts the NUL. A `width` of 2 or 4 gives `char16_t` or `char32_t` on any platform.
 * @throws `ERR_INTERIOR_NUL`; `ERR_INVALID_UTF16` for a lone surrogate, unless `lossy`.
 * @example
 * wcslen(wcstr("héllo")); // 5
 */
export function wcstr<Width extends 2 | 4 = 2 | 4>(
  text: TextLike,
  ...rest: OptionsOrIndex<LossyOptions & { width?: Width }>
): Units<Width> {
  const { width = native.wideCharSize, lossy } = optionsAmong(rest, ["width", "lossy"]);
  if (width !== 2 && width !== 4)
    throw (typeof width === "number" ? outOfRange : wrongType)("options.width", "2 or 4", width);
  const string = stringArgument(flagArgument(lossy, "options.lossy") ? repairedText(text) : text, "text");
  // This throws the error for either fault.
  if (/[\0\p{Surrogate}]/u.test(string)) toCStr(string, "text");
  const buffer = allocateBuffer(width * (string.length + 1), true);
  const units = width === 2 ? new Uint16Array(buffer) : new Uint32Array(buffer);
  let count = 0;
  for (let at = 0; at < string.length; at++) {
    const unit = width === 2 ? string.charCodeAt(at) : (string.codePointAt(at) as number);
    units[count++] = unit;
    if (unit > 0xffff) at++;
  }
  return units.subarray(0, count + 1) as Units<Width>;
}
