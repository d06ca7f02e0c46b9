// biome-ignore-all lint/complexity/noThisInStatic: a static function makes the subclass that it is called on.
import { native } from "../binding";
import { describe, locatedIn } from "../checks/errors";
import { refuseExtra } from "../checks/extra-arguments";
import { unlessMapped } from "../checks/options";
import { assign, peek, query } from "../values/cell/cell";
import { defineStatics } from "../values/fixed/classes";
import { B256, defineMakers, FixedBytes, type SignedOptions } from "../values/fixed/fixed-bytes";
import { sizedIntegerArgument } from "../values/fixed/integers";
import { blankOf } from "../values/text/subclasses";
import { type BytesLike, digitsArgument, stringArgument, type TextLike } from "../values/text/value";
import { type BytesOrHex, bytesOrHexArgument, type Hex, prefixedArgument } from "./bytes";
import { evmError } from "./errors";
import { keccak256 } from "./keccak";

/** An `Address`, its 20 bytes, or `0x` hex. Hex in mixed case must be the address's checksum. */
export type AddressLike = Address | Uint8Array | string;

/**
 * A 20-byte address in one inline cell. Its string and JSON form is its EIP-55 checksum.
 * @example
 * `${Address.fromHex("d8da6bf26964af9d7eed9e03e53415d37aa96045")}`; // "0xd8dA6BF2…"
 */
export class Address extends FixedBytes<20, "Address"> {
  /** The number of bytes in an address. */
  declare static readonly size: 20;
  /** The address whose bytes are all 0. */
  declare static readonly ZERO: Address;
  /** From 20 bytes or `0x` hex. Hex in mixed case must be the checksum, or it is `ERR_BAD_CHECKSUM`. */
  declare static readonly from: (address: BytesOrHex) => Address;
  /** From 40 digits after an optional `0x`. As for `from`, mixed case must be the checksum. */
  declare static readonly fromHex: (hex: TextLike | BytesLike) => Address;
  /** From a big-endian integer. */
  declare static readonly fromBigInt: (value: bigint | number, options?: SignedOptions) => Address;
  /** The address whose bytes are all `byte`. */
  declare static readonly repeatByte: (byte: number) => Address;
  /** Zeros, and then `byte`. */
  declare static readonly withLastByte: (byte: number) => Address;
  /** Zeros, and then `bytes`. */
  declare static readonly leftPad: (bytes: BytesOrHex) => Address;
  /** `bytes`, and then zeros. */
  declare static readonly rightPad: (bytes: BytesOrHex) => Address;
  /** From the system's secure generator. Nobody has its key. */
  declare static readonly random: () => Address;

  /**
   * From text that is exactly the checksum, `0x` included: that of EIP-1191 if there is a `chainId`.
   * @throws `ERR_BAD_CHECKSUM`, `ERR_INVALID_HEX`
   */
  static parseChecksummed(text: TextLike, chainId?: number | bigint): Address {
    const given = stringArgument(text, "text");
    const address = fromHexInAnyCase.call(this, prefixedArgument(given, "text"));
    if (address.toChecksum(unlessMapped(chainId, arguments[2])) === given) return address;
    throw badChecksum(given);
  }

  /** The last 20 of 32 bytes. */
  static fromWord(word: BytesOrHex): Address {
    return addressOfBytes(bytesOrHexArgument(word, "word", 32).subarray(12), this);
  }

  /** From the 64 bytes of an uncompressed public key, without its leading `04`. */
  static fromRawPublicKey(key: BytesOrHex): Address {
    return Address.fromWord.call(this, keccak256(bytesOrHexArgument(key, "key", 64)));
  }

  /** Its mixed-case spelling: by EIP-55, or by EIP-1191 with any `chainId` that is given. */
  toChecksum(chainId?: number | bigint): Hex {
    const id = chainId === undefined ? "" : String(sizedIntegerArgument(chainId, "chainId", 256));
    return query(this, native.cellToChecksum, id);
  }

  /** The same as `toChecksum()`. */
  override toString(): Hex {
    if (arguments.length > 0) refuseExtra("toString", 0, arguments);
    return this.toChecksum();
  }

  /** The ends of its checksum, as in `0xd8dA…6045`. */
  toShortString(): string {
    const text = this.toChecksum();
    return `${text.slice(0, 6)}…${text.slice(-4)}`;
  }

  /** Twelve zeros, and then its bytes. */
  toWord(): B256 {
    return B256.leftPad(this);
  }

  /** The address of the contract that it creates with CREATE at this nonce. */
  create(nonce: number | bigint): Address {
    const item = rlpOfInteger(sizedIntegerArgument(nonce, "nonce", 64));
    const list = Uint8Array.of(0xc0 + 21 + item.length, 0x80 + 20, ...peek(this), ...item);
    return Address.fromWord(keccak256(list));
  }

  /** The address of the contract that it creates with CREATE2 (EIP-1014). Both arguments are 32 bytes. */
  create2(salt: BytesOrHex, initCodeHash: BytesOrHex): Address {
    const parts = [
      bytesOrHexArgument(salt, "salt", 32),
      bytesOrHexArgument(initCodeHash, "initCodeHash", 32),
    ];
    return Address.fromWord(keccak256(Buffer.concat([Uint8Array.of(0xff), peek(this), ...parts])));
  }

  /** Like `create2`, given the code itself. */
  create2FromCode(salt: BytesOrHex, initCode: BytesOrHex): Address {
    return this.create2(salt, keccak256(bytesOrHexArgument(initCode, "initCode")));
  }
}

defineMakers(Address, 20, {
  whole: (value) => peek(addressArgument(value, "address")),
  part: (value) => bytesOrHexArgument(value, "bytes"),
});

const fromHexInAnyCase = Address.fromHex;

defineStatics(Address, {
  fromHex(hex: TextLike | BytesLike): Address {
    const address = fromHexInAnyCase.call(this, hex);
    const digits = digitsArgument(hex, "hex");
    const text = typeof digits === "string" ? digits : String.fromCharCode(...digits);
    if (/[A-F]/.test(text) && /[a-f]/.test(text) && !text.endsWith(address.toChecksum().slice(2)))
      throw badChecksum(text);
    return address;
  },
});

/** The right spelling is not offered: it would make a mistyped address look sound. */
function badChecksum(text: string): Error {
  return evmError("ERR_BAD_CHECKSUM", `${describe(text)} does not match its checksum`);
}

function rlpOfInteger(integer: bigint): number[] {
  const bytes: number[] = [];
  for (let rest = integer; rest > 0n; rest >>= 8n) bytes.unshift(Number(rest & 255n));
  return bytes.length === 1 && bytes[0] < 0x80 ? bytes : [0x80 + bytes.length, ...bytes];
}

/** `bytes` must be 20 long. */
export function addressOfBytes(bytes: Uint8Array, subclass?: unknown): Address {
  return assign(blankOf(subclass, Address), native.cellFrom, bytes);
}

export function addressArgument(value: unknown, name: string): Address {
  if (value instanceof Address) return value;
  if (typeof value !== "string") return addressOfBytes(bytesOrHexArgument(value, name, 20));
  const hex = prefixedArgument(value, name);
  try {
    return Address.fromHex(hex);
  } catch (error) {
    throw locatedIn(error, name);
  }
}
