import { native } from "../../binding";
import { flagArgument, integerArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { allocateBytes } from "../../checks/js-heap";
import { optionsArgument, unlessMapped } from "../../checks/options";
import type { OptionsOrIndex } from "../cell/callbacks";
import { Cell } from "../cell/cell";
import { assignContent, assignParts } from "../cell/inline";
import { isTemplate, spelledOut, templateParts } from "../cell/template";
import { type CStr, type CStrSource, cContent, ownCStr, pooledCStr, viewAsCStr } from "./cstr";
import { lengthArgument } from "./from-c";

/** What `cstr` takes: a JS string, bytes without a NUL, a strcell string or a `CStr`. */
export type CStrLike = string | Uint8Array | CStrSource;

const literals = new WeakMap<TemplateStringsArray, CStr>();

/**
 * A NUL-terminated view for an FFI call. A strcell string is not copied, and a `CStr` is returned as it is.
 * @throws `ERR_INTERIOR_NUL`; `ERR_INVALID_UTF16` for a lone surrogate, unless `lossy`.
 * @example
 * strlen(cstr("héllo")); // 6
 */
export function cstr(value: CStrLike, ...rest: OptionsOrIndex<{ lossy?: boolean; size?: undefined }>): CStr;
/**
 * A zero-padded copy for a `char[size]` field.
 * @throws `ERR_CAPACITY` unless the text and its NUL fit.
 */
export function cstr(
  value: CStrLike,
  options: { lossy?: boolean; size: number | bigint },
): Uint8Array<ArrayBuffer>;
/** As a tag. A literal without substitutions is encoded once for each call site. */
export function cstr(
  literals: TemplateStringsArray,
  ...values: (CStrLike | number | bigint | boolean)[]
): CStr;
export function cstr(value: unknown, ...rest: unknown[]): Uint8Array {
  if (typeof value !== "string" && isTemplate(value)) return fromTemplate(value, rest);
  if (unlessMapped(rest[0], rest[1]) === undefined) return toCStr(value, "value");
  const { size, lossy } = optionsArgument(rest[0] as { size: number; lossy: boolean }, ["size", "lossy"]);
  const repairs = flagArgument(lossy, "options.lossy") && typeof value === "string";
  const view = toCStr(repairs ? value.toWellFormed() : value, "value");
  if (size === undefined) return view;
  const count = typeof size === "bigint" ? lengthArgument(size, "options.size") : size;
  return padded(view, integerArgument(count, "options.size", 1, native.maxSize));
}

export function toCStr(value: unknown, name: string): CStr {
  const own = typeof value === "string" ? pooledCStr(value) : ownCStr(value);
  return own ?? viewAsCStr(assignContent(new Cell(), cContent(value, name)));
}

function fromTemplate(template: TemplateStringsArray, values: unknown[]): CStr {
  const known = values.length === 0 ? literals.get(template) : undefined;
  if (known?.length) return known;
  const parts = templateParts(template, values);
  const view = viewAsCStr(
    assignParts(new Cell(), parts, (part) => cContent(spelledOut(part), "a substitution")),
  );
  if (values.length === 0 && Object.isFrozen(template)) literals.set(template, view);
  return view;
}

function padded(view: CStr, size: number): Uint8Array {
  if (view.length > size) {
    throw codedError("ERR_CAPACITY", `${view.countBytes()} bytes and a NUL do not fit in a char[${size}]`);
  }
  const field = allocateBytes(size, "the field");
  field.set(view);
  return field;
}
