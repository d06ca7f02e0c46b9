import { functionArgument, integerArgument } from "../../checks/arguments";
import { wrongType } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { bufferOf } from "../cell/buffer-of";
import type { BytesLike, TextLike } from "../text/value";
import { exactBytesArgument } from "./fields";
import { maxFixedSize } from "./fixed-bytes";
import { bytesOfHex } from "./hex";

/** The half of a codec that writes values. */
export interface HexEncoder<T> {
  /** The number of bytes in each value. */
  readonly size: number;
  /** The value's bytes in lower-case hex, with no prefix. */
  toHex(value: T): string;
  /** A copy of the value's bytes. */
  encode(value: T): Uint8Array<ArrayBuffer>;
}

/** The half of a codec that reads values. */
export interface HexDecoder<T> {
  /** The number of bytes in each value. */
  readonly size: number;
  /**
   * From exactly `2 * size` digits in either case, after an optional `0x`.
   * @throws `ERR_INVALID_HEX`
   */
  fromHex(hex: TextLike | BytesLike): T;
  /** From exactly `size` bytes. */
  decode(bytes: BytesLike): T;
}

/** How a value becomes its `size` bytes. */
type ToBytes<T> = { size: number; toBytes: (value: T) => BytesLike };
/** How `size` bytes become a value. */
type FromBytes<T> = { size: number; fromBytes: (bytes: Uint8Array) => T };

/**
 * Hex and binary forms for a type of your own. `toBytes` must give exactly `size` bytes, and `fromBytes` gets
 * a copy that it may keep. Either may be left out.
 * @example
 * const u16 = hexCodec({ size: 2, toBytes: (n: number) => Uint8Array.of(n & 255, n >> 8) });
 * u16.toHex(0x1234); // "3412"
 */
export function hexCodec<T>(options: ToBytes<T> & FromBytes<T>): HexEncoder<T> & HexDecoder<T>;
/** A codec that only writes. */
export function hexCodec<T>(options: ToBytes<T>): HexEncoder<T>;
/** A codec that only reads. */
export function hexCodec<T>(options: FromBytes<T>): HexDecoder<T>;
export function hexCodec<T>(options: Partial<ToBytes<T> & FromBytes<T>>): HexEncoder<T> & HexDecoder<T> {
  const { size: given, toBytes, fromBytes } = optionsArgument(options, ["size", "toBytes", "fromBytes"]);
  const size = integerArgument(given, "options.size", 1, maxFixedSize);
  if (toBytes === undefined && fromBytes === undefined)
    throw wrongType("options.toBytes or options.fromBytes", "a function", undefined);
  const write = direction(toBytes, "options.toBytes");
  const read = direction(fromBytes, "options.fromBytes");
  const bytesOf = (value: T): Uint8Array => exactBytesArgument(write(value), "the result of toBytes", size);
  return Object.freeze({
    size,
    toHex: (value: T) => bufferOf(bytesOf(value)).toString("hex"),
    encode: (value: T) => new Uint8Array(bytesOf(value)),
    fromHex: (hex: TextLike | BytesLike) => read(bytesOfHex(hex, "hex", size)),
    decode: (bytes: BytesLike) => read(new Uint8Array(exactBytesArgument(bytes, "bytes", size))),
  });
}

/** A direction that was left out is an error only when it is used. */
function direction<From, To>(convert: ((from: From) => To) | undefined, name: string): (from: From) => To {
  if (convert !== undefined) return functionArgument(convert, name);
  return () => {
    throw wrongType(name, "a function for the codec to work in this direction", undefined);
  };
}
