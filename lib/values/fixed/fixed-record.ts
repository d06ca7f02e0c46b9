import { countArgument } from "../../checks/arguments";
import { describe, locatedIn, outOfRange, wrongType } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { allocateBytes } from "../../checks/js-heap";
import { isAllZero } from "../cell/buffer-of";
import type { FilledBuffer } from "../ffi/from-c";
import type { BytesLike, TextLike } from "../text/value";
import { exactBytesArgument, type Field, fieldsOfClasses, laidOutArgument } from "./fields";
import type { FixedBytes } from "./fixed-bytes";
import type { FixedString } from "./fixed-string";
import { type BigIntFormat, type NumberFormat, numberField } from "./number-fields";
import type { BoundedTinyStr } from "./tiny-str";

/** The type of a field: a number format, a class of a fixed size, another record, or a `hexCodec`. */
export type FieldType =
  | NumberFormat
  | BigIntFormat
  | { readonly prototype: FixedString | FixedBytes | BoundedTinyStr }
  | { readonly size: number; encode(value: never): Uint8Array; decode(bytes: Uint8Array): unknown };

/** What `encode` takes for a field. */
export type FieldInput<T> = T extends NumberFormat
  ? number
  : T extends BigIntFormat
    ? bigint | number
    : T extends { encode(value: infer Input): Uint8Array }
      ? Input
      : T extends { readonly prototype: infer Instance extends FixedBytes }
        ? Instance | Uint8Array
        : TextLike;

/** What `decode` gives for a field. */
export type FieldOutput<T> = T extends NumberFormat
  ? number
  : T extends BigIntFormat
    ? bigint
    : T extends { decode(bytes: Uint8Array): infer Output }
      ? Output
      : T extends { readonly prototype: infer Instance }
        ? Instance
        : never;

/** What `fixedRecord` returns. An error about a field names it. */
export interface FixedRecord<Fields> {
  /** The number of bytes in a record. */
  readonly size: number;
  /** The record's bytes. Properties that are not fields are ignored. */
  encode(record: { readonly [Key in keyof Fields]: FieldInput<Fields[Key]> }): Uint8Array<ArrayBuffer>;
  /** Reads exactly `size` bytes. The result shares no memory with them. */
  decode(bytes: BytesLike | FilledBuffer): { -readonly [Key in keyof Fields]: FieldOutput<Fields[Key]> };
}

function fieldOf(type: unknown): Field {
  if (typeof type === "string") {
    const field = numberField(type);
    if (field === undefined) throw outOfRange("the type", 'a format such as "u8", "i32le" or "f64be"', type);
    return field;
  }
  for (let owner = type; typeof owner === "function"; owner = Object.getPrototypeOf(owner)) {
    const create = fieldsOfClasses.get(owner);
    if (create !== undefined) return create(type as object);
  }
  const codec = type as Partial<FixedRecord<unknown>> | null | undefined;
  const { encode, decode } = codec ?? {};
  if (typeof encode !== "function" || typeof decode !== "function") {
    throw wrongType("the type", "a number format, a class of a fixed size, a record or a codec", type);
  }
  const size = countArgument(codec?.size, "its size", 2 ** 32);
  return {
    size,
    write: (value, to) =>
      to.set(exactBytesArgument(encode.call(codec, value as object), "the result of encode", size)),
    read: (from) => decode.call(codec, from),
  };
}

/**
 * A field that may be empty: bytes that are all zero stand for null. Any other value that has those bytes is refused.
 * @example
 * fixedRecord({ zone: nullableField(TinyStr4) }).decode(new Uint8Array(4)).zone; // null
 */
export function nullableField<const Type extends FieldType>(
  type: Type,
): {
  readonly size: number;
  encode(value: FieldInput<Type> | null): Uint8Array<ArrayBuffer>;
  decode(bytes: BytesLike | FilledBuffer): FieldOutput<Type> | null;
} {
  const { size, write, read } = fieldOf(type);
  return Object.freeze({
    size,
    encode(value: unknown): Uint8Array<ArrayBuffer> {
      const bytes = allocateBytes(size, "the field");
      if (value === null) return bytes;
      write(value, bytes);
      if (isAllZero(bytes)) throw outOfRange("value", "null, or one whose bytes are not all zero", value);
      return bytes;
    },
    decode(source: BytesLike | FilledBuffer): FieldOutput<Type> | null {
      const bytes = new Uint8Array(laidOutArgument(source, "bytes", size));
      return isAllZero(bytes) ? null : (read(bytes) as FieldOutput<Type>);
    },
  });
}

/** Runs `work`, and puts the field's name in any error of ours. */
function forField<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw locatedIn(error, `field ${describe(name)}`);
  }
}

/**
 * A binary layout: the fields in the order written, with no padding between them, as in a packed C struct.
 * @example
 * const Trade = fixedRecord({ code: fixedString(4), id: fixedBytes(16), count: "u32le" });
 * Trade.decode(Trade.encode({ code: "ACME", id, count: 3 })).count; // 3
 */
export function fixedRecord<const Fields extends Record<string, FieldType>>(
  fields: Fields,
): FixedRecord<Fields> {
  refuseExtra("fixedRecord", 1, arguments);
  if (typeof fields !== "object" || fields === null || Symbol.iterator in fields)
    throw wrongType("fields", "a plain object", fields);
  let size = 0;
  const layout = Object.entries(fields).map(([name, type]) => {
    if (/^\d+$/.test(name))
      throw outOfRange("a field's name", "more than digits, which JS would move to the front", name);
    const field = forField(name, () => fieldOf(type));
    size += field.size;
    return { name, field, start: size - field.size, end: size };
  });
  return Object.freeze({
    size,
    encode(record: Record<string, unknown>): Uint8Array<ArrayBuffer> {
      refuseExtra("encode", 1, arguments);
      if (typeof record !== "object" || record === null) throw wrongType("record", "an object", record);
      const bytes = allocateBytes(size, "the record");
      for (const { name, field, start, end } of layout)
        forField(name, () => field.write(record[name], bytes.subarray(start, end)));
      return bytes;
    },
    decode(source: BytesLike | FilledBuffer) {
      // A copy, since a field's own codec may run code that changes the source.
      const bytes = new Uint8Array(laidOutArgument(source, "bytes", size));
      return Object.fromEntries(
        layout.map(({ name, field, start, end }) => [
          name,
          forField(name, () => field.read(bytes.subarray(start, end))),
        ]),
      );
    },
  }) as FixedRecord<Fields>;
}
