import { codedError, describe, outOfRange, wrongType } from "../../checks/errors";

/** A bigint or a safe integer. */
function bigintArgument(value: unknown, name: string): bigint {
  if (typeof value === "bigint") return value;
  if (typeof value !== "number") throw wrongType(name, "a bigint or a number", value);
  if (Number.isSafeInteger(value)) return BigInt(value);
  throw outOfRange(name, "a safe integer or a bigint", value);
}

/** An integer that fits in `bits`. */
export function sizedIntegerArgument(value: unknown, name: string, bits: number, signed = false): bigint {
  const integer = bigintArgument(value, name);
  if ((signed ? BigInt.asIntN(bits, integer) : BigInt.asUintN(bits, integer)) === integer) return integer;
  throw outOfRange(name, `${signed ? "a signed" : "an unsigned"} ${bits}-bit integer`, value);
}

/** The two's complement of an integer that fits in `size` bytes, as `2 * size` hex digits. */
export function integerToHex(value: unknown, size: number, signed: boolean): string {
  const integer = bigintArgument(value, "value");
  if (integer < 0n && !signed) throw outOfRange("value", "at least 0 without { signed: true }", value);
  if ((signed ? BigInt.asIntN : BigInt.asUintN)(8 * size, integer) !== integer) {
    throw codedError(
      "ERR_CAPACITY",
      `${describe(value)} does not fit in ${size} ${signed ? "signed " : ""}bytes`,
    );
  }
  return BigInt.asUintN(8 * size, integer)
    .toString(16)
    .padStart(2 * size, "0");
}
