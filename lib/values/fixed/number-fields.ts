import { integerArgument, numberArgument } from "../../checks/arguments";
import { outOfRange } from "../../checks/errors";
import type { Field } from "./fields";
import { sizedIntegerArgument } from "./integers";

/** A 64-bit integer in a record. It is read as a bigint. */
export type BigIntFormat = `${"u" | "i"}64${"le" | "be"}`;

/** Any other number in a record: unsigned, signed or floating, then its bits, then its byte order. */
export type NumberFormat = "u8" | "i8" | `${"u16" | "i16" | "u32" | "i32" | "f32" | "f64"}${"le" | "be"}`;

function checked(value: unknown, kind: string, bits: number): number | bigint {
  if (kind === "f") {
    const number = numberArgument(value, "the value");
    if (bits === 64 || Number.isFinite(Math.fround(number)) === Number.isFinite(number)) return number;
    throw outOfRange("the value", "within the range of a 32-bit float", value);
  }
  if (bits === 64) return sizedIntegerArgument(value, "the value", 64, kind === "i");
  const min = kind === "i" ? -(2 ** (bits - 1)) : 0;
  return integerArgument(value, "the value", min, min + 2 ** bits - 1);
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Undefined for a format that there is not. */
export function numberField(format: string): Field | undefined {
  if (!/^([ui]8|([ui]16|[uif](32|64))[lb]e)$/.test(format)) return undefined;
  const [kind, bits, isLittle] = [format[0], Number.parseInt(format.slice(1), 10), format.endsWith("le")];
  // `DataView` has a pair of methods for each, which differ only in the type of the value.
  const type = (
    kind === "f" ? `Float${bits}` : `${bits === 64 ? "Big" : ""}${kind === "i" ? "Int" : "Uint"}${bits}`
  ) as "Int32";
  const [get, set] = [`get${type}`, `set${type}`] as const;
  return {
    size: bits / 8,
    write: (value, to) => viewOf(to)[set](0, checked(value, kind, bits) as number, isLittle),
    read: (from) => viewOf(from)[get](0, isLittle),
  };
}
