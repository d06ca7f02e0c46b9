// The validators that every public function shares. Each returns its value or throws.
import { isSharedArrayBuffer, isTypedArray, isUint8Array } from "node:util/types";
import { codedError, outOfRange, wrongType } from "./errors";
import { allocateBuffer } from "./js-heap";

/** An integer from `min` to `max`. */
export function integerArgument(value: unknown, name: string, min: number, max: number): number {
  if (typeof value !== "number") throw wrongType(name, "a number", value);
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  throw outOfRange(name, `an integer ${range}`, value);
}

/** A size, a count or an offset. */
export function countArgument(value: unknown, name: string, max = Infinity): number {
  return integerArgument(value, name, 0, max);
}

/** An offset that, as in JS, may lie past `end`, and then stands for it. */
export function clampedArgument(value: unknown, name: string, end: number, min = 0): number {
  return value === Infinity ? end : Math.min(integerArgument(value, name, min, Infinity), end);
}

/** An index into `length` entries. */
export function indexArgument(value: unknown, name: string, length: number): number {
  if (length > 0 || typeof value !== "number") return integerArgument(value, name, 0, length - 1);
  throw outOfRange(name, "that of an entry, and there are none", value);
}

export function numberArgument(value: unknown, name: string): number {
  if (typeof value === "number") return value;
  throw wrongType(name, "a number", value);
}

/** An optional upper bound. */
export function limitArgument(value: unknown, name: string): number {
  return value === undefined || value === Infinity ? Infinity : countArgument(value, name);
}

export function flagArgument(value: unknown, name: string): boolean {
  if (value === undefined || typeof value === "boolean") return value === true;
  throw wrongType(name, "a boolean", value);
}

export function functionArgument<T>(value: T, name: string): T {
  if (typeof value === "function") return value;
  throw wrongType(name, "a function", value);
}

/** A JS string is refused: iterating its characters is never what the caller meant. */
export function iterableArgument<T>(value: Iterable<T>, name: string): Iterable<T> {
  if (isTypedArray(value)) undetached(value, name);
  if (typeof value === "object" && typeof value?.[Symbol.iterator] === "function") return value;
  const cure = cureForPending(value);
  const error = wrongType(name, "an iterable object", value);
  throw cure === undefined ? error : codedError(error.code, `${error.message}. ${cure}`);
}

/** For a promise or an async iterable, what to do where entries are needed at once. */
export function cureForPending(value: unknown): string | undefined {
  if (typeof Object(value).then === "function") return "Did you forget to await it?";
  return Symbol.asyncIterator in Object(value) ? "Collect an async iterable with fromAsync." : undefined;
}

export function pairArgument<Pair>(value: Pair, name: string): Pair {
  if (typeof value === "object" && value !== null) return value;
  throw wrongType(name, "a [key, value] pair", value);
}

/**
 * Integers below `limit`, each checked as it arrives. `Uint32Array.from` would first gather them all on the
 * JS heap, and abort if that ran out.
 */
export function indicesArgument(values: unknown, name: string, limit: number): Uint32Array {
  let indices = new Uint32Array(16);
  let count = 0;
  for (const value of iterableArgument(values as Iterable<unknown>, name)) {
    if (count === indices.length) {
      const old = indices;
      indices = new Uint32Array(allocateBuffer(2 * old.byteLength, false));
      indices.set(old);
    }
    const isValid = typeof value === "number" && value >>> 0 === value && value < limit;
    indices[count] = isValid ? value : indexArgument(value, `${name}[${count}]`, limit);
    count++;
  }
  return indices.subarray(0, count);
}

/** A detached array would otherwise pass for an empty one. */
export function undetached<T extends NodeJS.TypedArray>(array: T, name: string): T {
  if (array.length !== 0) return array;
  try {
    Uint8Array.prototype.at.call(array, 0);
    return array;
  } catch {
    throw codedError("ERR_INVALID_ARG_TYPE", `${name} must not be a view of a detached ArrayBuffer`);
  }
}

export function byteArrayArgument(value: unknown, name: string): Uint8Array {
  if (isUint8Array(value)) return undetached(value, name);
  throw wrongType(name, "a Uint8Array", value);
}

/** Bytes to read. Another thread could change shared memory between a check and a use, so that is copied. */
export function stableBytesArgument(value: unknown, name: string): Uint8Array {
  const bytes = byteArrayArgument(value, name);
  return isSharedArrayBuffer(bytes.buffer) ? new Uint8Array(bytes) : bytes;
}

/** One of a few strings. */
export function choiceArgument<T extends string>(value: unknown, name: string, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const expected = `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`;
  throw (typeof value === "string" ? outOfRange : wrongType)(name, expected, value);
}
