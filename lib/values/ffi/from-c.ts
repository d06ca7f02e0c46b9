// The forms in which an FFI library hands over what C has made: addresses, lengths and filled buffers.
import { isAnyArrayBuffer, isDataView, isInt8Array } from "node:util/types";
import { native } from "../../binding";
import { countArgument, functionArgument, undetached } from "../../checks/arguments";
import { codedError, outOfRange, wrongType } from "../../checks/errors";
import { allocateBytes } from "../../checks/js-heap";
import { beforePadding, bufferOf, isAllZero } from "../cell/buffer-of";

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
export function filledBy(capacity: unknown, write: Filler, isText: boolean): Uint8Array {
  const size = lengthArgument(capacity, "capacity");
  const bytes = allocateBytes(size, "the buffer");
  const result: unknown = functionArgument(write, "write")(bufferOf(bytes));
  undetached(bytes, "the buffer");
  if (result === undefined) return beforePadding(bytes);
  // When `snprintf` gives the capacity itself, it has put a NUL in place of the last byte.
  const room = isText && bytes[size - 1] === 0 ? size - 1 : size;
  if ((typeof result === "number" || typeof result === "bigint") && result > room)
    throw codedError(
      "ERR_CAPACITY",
      `write gave the length ${result}, but there is room for ${room} bytes${room < size ? " and a NUL" : ""}; if that is no length, return nothing`,
    );
  const length = lengthArgument(result, "the result of write");
  if (length === 0 ? isAllZero(bytes) : !isText || !isAllZero(bytes)) return bytes.subarray(0, length);
  throw codedError(
    "ERR_OUT_OF_RANGE",
    `write gave ${length}, but wrote ${length === 0 ? "to the buffer" : "nothing"}, so that is a status and not a length. ` +
      "Check the status, and then return the length, or undefined for the bytes before the first NUL",
  );
}
