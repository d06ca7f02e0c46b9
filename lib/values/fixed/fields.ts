// How a value of a fixed size is laid out in a record.

import { codedError } from "../../checks/errors";
import { indexOfNul } from "../cell/buffer-of";
import { CStr, interiorNul } from "../ffi/cstr";
import { asByteArray } from "../ffi/from-c";
import { bytesArgument } from "../text/value";

export interface Field {
  readonly size: number;
  /** `to` is zeroed, and of the field's size. */
  write(value: unknown, to: Uint8Array): void;
  read(from: Uint8Array): unknown;
}

/** For each class that may be the type of a field: how to lay out values of it, or of a subclass. */
export const fieldsOfClasses = new WeakMap<object, (subclass: object) => Field>();

/** The result lasts as that of `bytesArgument` does. */
export function exactBytesArgument(value: unknown, name: string, size: number): Uint8Array {
  const bytes = bytesArgument(value, name);
  if (bytes.length === size) return bytes;
  throw codedError("ERR_OUT_OF_RANGE", `${name} must be ${size} bytes long; received ${bytes.length}`);
}

/** The same for memory as C lays it out, where the NUL of a `CStr` may be the last of the bytes. */
export function laidOutArgument(value: unknown, name: string, size: number): Uint8Array {
  const endsInNul = value instanceof CStr && value.length === size;
  return exactBytesArgument(endsInNul ? value.subarray() : asByteArray(value, name), name, size);
}

/** Refuses content that `beforePadding` would not give back whole. */
export function writePadded(content: Uint8Array, to: Uint8Array): void {
  const offset = indexOfNul(content);
  if (offset >= 0) throw interiorNul(offset);
  to.set(content);
}
