// The forms in which an FFI library hands over what C has made: addresses, lengths and filled buffers.
import { isAnyArrayBuffer, isDataView, isInt8Array } from "node:util/types";
import { native } from "../../binding";
import { attached, countArgument, functionArgument } from "../../checks/arguments";
import { codedError, describe, outOfRange, wrongType } from "../../checks/errors";
import { allocateBytes } from "../../checks/js-heap";
import { beforePadding, bufferOf } from "../cell/buffer-of";

/** What C may have filled, besides a `Uint8Array`. */
export type FilledBuffer = Int8Array | DataView | ArrayBufferLike;

const addressLimit = 2n ** BigInt(8 * native.pointerSize);

export function addressArgument(address: unknown): bigint {
  if (typeof address === "bigint") {
    if (address >= 0n && address < addressLimit) return address;
    throw outOfRange("address", `an unsigned ${8 * native.pointerSize}-bit integer`, address);
  }
  if (address === null) return 0n;
  if (typeof address !== "number") throw wrongType("address", "a bigint, a number or null", address);
  return addressArgument(BigInt(countArgument(address, "address", Number.MAX_SAFE_INTEGER)));
}

/** A count that may be a bigint, as a `size_t` often is. */
export function lengthArgument(length: unknown, name: string, max = native.maxSize): number {
  if (typeof length !== "bigint") return countArgument(length, name, max);
  if (length >= 0n && length <= max) return Number(length);
  throw outOfRange(name, `an integer from 0 to ${max}`, length);
}

/** -1 stands for "up to the NUL". */
export function optionalLength(length: unknown, name: string, max?: number): number {
  return length === undefined ? -1 : lengthArgument(length, name, max);
}

type Callee = (...args: never[]) => unknown;

/** That of `Array.from` or of an iterator's method, which have no file. */
const mapperFrame = /\b(from|next|forEach)\b.*\((<anonymous>|native|unknown)[\d:]*\)/;
/** `Array.fromAsync` calls from a microtask, which has no frame of its own. */
const microtaskFrame = /^$|^\s*at async |\bnode:internal\/process\/task_queues:/;
/** Bun drops the frame of a function that ends in a call, so there an arrow function may pass for its own caller. */
const hasEveryFrame = process.versions.bun === undefined;

/** The frame that called `callee`, whatever the program has made of stack traces. Undefined if there are none. */
function callerOf(callee: Callee): string | undefined {
  const { stackTraceLimit, prepareStackTrace } = Error;
  // `Error` may be frozen, and an assignment would then throw. Bun counts the frames that it leaves out.
  const hasFrames = Reflect.set(Error, "stackTraceLimit", 10) || stackTraceLimit > 0;
  Reflect.set(Error, "prepareStackTrace", undefined);
  try {
    const trace = { stack: "" };
    Error.captureStackTrace(trace, callee);
    return hasFrames ? (String(trace.stack).split("\n")[1] ?? "") : undefined;
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
    Reflect.set(Error, "prepareStackTrace", prepareStackTrace);
  }
}

let previousLength = -1;

/**
 * For a function whose second argument is a length. `Array.from` and an iterator's `map` pass an index there and
 * nothing more, so only the caller shows what is meant. Finding that is slow, so it is done only where indices begin:
 * at 0 with no receiver, and else at a 1 that follows a 0.
 */
export function refuseAsMapper(callee: Callee, receiver: unknown, length: number): void {
  const mayBeIndex =
    typeof receiver === "function" ? length === 1 && previousLength === 0 && hasEveryFrame : length === 0;
  previousLength = length;
  const caller = mayBeIndex ? callerOf(callee) : undefined;
  if (caller === undefined || !(mapperFrame.test(caller) || (hasEveryFrame && microtaskFrame.test(caller))))
    return;
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    `as a callback here, ${callee.name} would take each index for a length; pass (address) => ${callee.name}(address)`,
  );
}

/** A `FilledBuffer` as a `Uint8Array` of the same memory. Anything else is returned as it is. */
export function asByteArray<T>(value: T, name: string): Exclude<T, FilledBuffer> | Uint8Array {
  const isOther = typeof value !== "object" || value instanceof Uint8Array;
  if (isOther || !(isAnyArrayBuffer(value) || isDataView(value) || isInt8Array(value)))
    return value as Exclude<T, FilledBuffer>;
  try {
    if (isAnyArrayBuffer(value)) return new Uint8Array(value);
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  } catch {
    throw codedError("ERR_INVALID_ARG_TYPE", `${name} must not be a detached ArrayBuffer, or a view of one`);
  }
}

/** Has C write to `buffer`, and gives how many bytes count. With undefined, those before the first NUL do. */
export type Filler = ((buffer: Buffer) => number | bigint | undefined) | ((buffer: Buffer) => void);

/** What `write` leaves in a buffer of its own. The caller copies that before any other code runs. */
export function filledBy(capacity: unknown, write: Filler): Uint8Array {
  const size = lengthArgument(capacity, "capacity");
  functionArgument(write, "write");
  const bytes = allocateBytes(size, "the buffer");
  const length: unknown = write(bufferOf(bytes));
  attached(bytes, "the buffer");
  if (length === undefined) return beforePadding(bytes);
  if (typeof length !== "number" && typeof length !== "bigint")
    throw wrongType(
      "the result of write",
      "a length, or undefined to keep the bytes before the first NUL",
      length,
    );
  if (length > size)
    throw codedError(
      "ERR_CAPACITY",
      `write gave the length ${describe(length)}, past the capacity of ${size}`,
    );
  return bytes.subarray(0, lengthArgument(length, "the result of write", size));
}
