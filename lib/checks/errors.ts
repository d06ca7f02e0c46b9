import { inspect } from "node:util";

/** The `code` of an error that strcell throws. docs/errors.md says when each is used. */
export type ErrorCode =
  | "ERR_ADDON_NOT_LOADED"
  | "ERR_BAD_SNAPSHOT"
  | "ERR_BUSY"
  | "ERR_CAPACITY"
  | "ERR_CHAR_BOUNDARY"
  | "ERR_CORRUPTED"
  | "ERR_DISPOSED"
  | "ERR_INTERIOR_NUL"
  | "ERR_INVALID_ARG_TYPE"
  | "ERR_INVALID_HEX"
  | "ERR_INVALID_LINE"
  | "ERR_INVALID_UTF8"
  | "ERR_INVALID_UTF16"
  | "ERR_NOT_A_LINE"
  | "ERR_NOT_ASCII"
  | "ERR_NOT_TEXT"
  | "ERR_OUT_OF_MEMORY"
  | "ERR_OUT_OF_RANGE"
  | "ERR_READ_ONLY"
  | "ERR_SYSTEM_ERROR";

/** The shape of the errors that strcell throws. */
export interface StrcellError<Code extends string = ErrorCode> extends Error {
  /** The kind of fault. Match on this, not on the message. */
  code: Code;
  /** Where the fault is: in bytes, or in code units for UTF-16 that is not from a file. */
  offset?: number;
  /** The line of the fault, from 1, when reading or writing lines. */
  line?: number;
  /** The file at fault. */
  path?: string;
  /** The option that is at fault, or that would settle the matter. */
  option?: string;
  /** The error behind it, if there is one. */
  cause?: unknown;
}

type Details = Pick<StrcellError, "offset" | "line" | "path" | "option" | "cause">;

const errorClasses: Partial<Record<string, ErrorConstructor>> = {
  ERR_CAPACITY: RangeError,
  ERR_CHAR_BOUNDARY: RangeError,
  ERR_INVALID_ARG_TYPE: TypeError,
  ERR_OUT_OF_RANGE: RangeError,
};

export function codedError<Code extends string = ErrorCode>(
  code: NoInfer<Code>,
  message: string,
  details?: Details,
): StrcellError<Code> {
  const error = new (errorClasses[code] ?? Error)(message);
  Error.captureStackTrace(error, codedError);
  return Object.assign(error, { code }, details);
}

export function hasCode<Code extends string = ErrorCode>(
  error: unknown,
  code: NoInfer<Code>,
): error is StrcellError<Code> {
  return typeof error === "object" && error !== null && "code" in error && error.code === code;
}

/** A short account of a value for a message. It calls none of the value's own methods. */
export function describe(value: unknown): string {
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint" && (value > 1n << 300n || value < -(1n << 300n))) return "a huge bigint";
  if (typeof value !== "object" || value === null) return inspect(value, { maxStringLength: 70 });
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === "string" && name !== "" ? `an instance of ${name}` : "an object";
}

function badArgument(code: ErrorCode, name: string, expected: string, value: unknown): StrcellError {
  const option = /^options\.(\w+)/.exec(name)?.[1];
  return codedError(
    code,
    `${name} must be ${expected}; received ${describe(value)}`,
    option ? { option } : {},
  );
}

/** A `name` such as `options.field` also becomes the error's `option`. */
export function wrongType(name: string, expected: string, value: unknown): StrcellError {
  return badArgument("ERR_INVALID_ARG_TYPE", name, expected, value);
}

export function outOfRange(name: string, expected: string, value: unknown): StrcellError {
  return badArgument("ERR_OUT_OF_RANGE", name, expected, value);
}

const faultsOfValues =
  /^ERR_(CAPACITY|OUT_OF_RANGE|NOT_ASCII|INTERIOR_NUL|BAD_CHECKSUM|INVALID_(ARG_TYPE|HEX|UTF\d+))$/;

/** An error about one value, again with the `place` of that value in its message. Any other is returned as it is. */
export function locatedIn(error: unknown, place: string): unknown {
  const { code, message, offset } = Object(error);
  if (typeof code !== "string" || !faultsOfValues.test(code)) return error;
  return codedError<string>(
    code,
    `${place}: ${message}`,
    offset === undefined ? { cause: error } : { cause: error, offset },
  );
}
