// Random Solidity types, as JSON ABI parameters, and values of them in the form that viem uses.
import fc from "fast-check";
import { Address } from "strcell/evm";
import { checksumAddress, toHex } from "viem";
import { text } from "./strings";

export const leafNames = [
  "bool",
  "address",
  "string",
  "bytes",
  "bytes1",
  "bytes20",
  "bytes32",
  "uint8",
  "uint72",
  "uint256",
  "int8",
  "int64",
  "int136",
  "int256",
];

export const solTypes = () =>
  fc.letrec((tie) => ({
    type: fc.oneof(
      { maxDepth: 3, depthSize: "large" },
      fc.constantFrom(...leafNames).map((type) => ({ type })),
      fc
        .tuple(tie("type"), fc.constantFrom("[]", "[1]", "[3]"))
        .map(([element, suffix]) => ({ ...element, type: element.type + suffix })),
      fc
        .array(tie("type"), { minLength: 1, maxLength: 3 })
        .map((components) => ({ type: "tuple", components })),
    ),
  })).type;

export const nameOf = ({ type, components }) =>
  components ? type.replace("tuple", `(${components.map(nameOf)})`) : type;

export function valuesOf(parameter) {
  const { type, components } = parameter;
  const [, element, size] = /^(.*)\[(\d*)]$/.exec(type) ?? [];
  if (element)
    return fc.array(valuesOf({ ...parameter, type: element }), {
      minLength: Number(size),
      maxLength: Number(size || 3),
    });
  if (components) return fc.tuple(...components.map(valuesOf));
  const width = Number(/\d+/.exec(type));
  const hex = (minLength, maxLength) =>
    fc.uint8Array({ minLength, maxLength, size: "max" }).map((bytes) => toHex(bytes));
  if (type.startsWith("bytes")) return hex(width, width || 70);
  if (type.startsWith("uint")) return fc.bigInt(0n, 2n ** BigInt(width) - 1n);
  if (type.startsWith("int")) return fc.bigInt(-(2n ** BigInt(width - 1)), 2n ** BigInt(width - 1) - 1n);
  return {
    bool: fc.boolean(),
    string: text,
    address: hex(20, 20).map((address) => checksumAddress(address)),
  }[type];
}

export const typedValues = (types = solTypes()) =>
  types.chain((type) => fc.tuple(fc.constant(type), valuesOf(type)));

/** A decoded value in the form that `valuesOf` gives. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Address) return `${value}`;
  return value instanceof Uint8Array ? toHex(value) : value;
}

/** Each argument as a 32-byte word: an integer, or hex that is padded on the right. */
export const words = (...values) =>
  `0x${values.map((value) => (typeof value === "string" ? value.padEnd(64, "0") : BigInt.asUintN(256, BigInt(value)).toString(16).padStart(64, "0"))).join("")}`;

/** Changes to ABI data: most put a telling value in a word, and some cut the data short. */
export const mutations = fc.array(
  fc.tuple(
    fc.nat(),
    fc.constantFrom(31, 31, 31, 30, 28, 11, 0),
    fc.constantFrom(0, 1, 2, 32, 33, 64, 96, 128, 255, "cut"),
  ),
  { minLength: 1, maxLength: 2 },
);

export function mutated(bytes, changes) {
  return changes.reduce((old, [word, byte, value]) => {
    const at = (32 * word + byte) % (bytes.length || 1);
    return value === "cut" ? old.slice(0, at) : old.map((each, index) => (index === at ? value : each));
  }, bytes);
}
