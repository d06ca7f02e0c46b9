import { integerArgument, numberArgument } from "../../checks/arguments";
import { outOfRange } from "../../checks/errors";
import { bufferOf } from "../cell/buffer-of";
import type { Field } from "./fields";
import { sizedIntegerArgument } from "./integers";

/** A 64-bit integer in a record. It is read as a bigint. */
export type BigIntFormat = `${"u" | "i"}64${"le" | "be"}`;

/** Any other number in a record: unsigned, signed or floating, then its bits, then its byte order. */
export type NumberFormat = "u8" | "i8" | `${"u16" | "i16" | "u32" | "i32" | "f32" | "f64"}${"le" | "be"}`;

function integerField(size: number, signed: boolean, order: "LE" | "BE"): Field {
  const kind = signed ? "Int" : "UInt";
  const min = signed ? -(2 ** (8 * size - 1)) : 0;
  const max = min + 2 ** (8 * size) - 1;
  return {
    size,
    write: (value, to) =>
      bufferOf(to)[`write${kind}${order}`](integerArgument(value, "the value", min, max), 0, size),
    read: (from) => bufferOf(from)[`read${kind}${order}`](0, size),
  };
}

function bigintField(signed: boolean, order: "LE" | "BE"): Field {
  const kind = signed ? "BigInt64" : "BigUInt64";
  return {
    size: 8,
    write: (value, to) =>
      bufferOf(to)[`write${kind}${order}`](sizedIntegerArgument(value, "the value", 64, signed)),
    read: (from) => bufferOf(from)[`read${kind}${order}`](),
  };
}

function floatField(size: number, order: "LE" | "BE"): Field {
  const kind = size === 4 ? "Float" : "Double";
  return {
    size,
    write(value, to) {
      const number = numberArgument(value, "the value");
      const overflows = size === 4 && Number.isFinite(number) && !Number.isFinite(Math.fround(number));
      if (overflows) throw outOfRange("the value", "within the range of a 32-bit float", value);
      bufferOf(to)[`write${kind}${order}`](number);
    },
    read: (from) => bufferOf(from)[`read${kind}${order}`](),
  };
}

/** Undefined for a format that there is not. */
export function numberField(format: string): Field | undefined {
  if (!/^([ui]8|([ui]16|[uif](32|64))[lb]e)$/.test(format)) return undefined;
  const size = Number.parseInt(format.slice(1), 10) / 8;
  const order = format.endsWith("be") ? "BE" : "LE";
  if (format[0] === "f") return floatField(size, order);
  return size === 8 ? bigintField(format[0] === "i", order) : integerField(size, format[0] === "i", order);
}
