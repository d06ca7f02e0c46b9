import { flagArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import { optionsArgument, unlessMapped } from "../../checks/options";
import { stringArgument, type TextLike } from "../../values/text/value";
import { type BytesOrHex, bytesOrHexArgument } from "../bytes";
import { evmError } from "../errors";
import { type Coder, headSizeOf } from "./coder";
import type { SolInput, SolValue } from "./infer";
import { Reader, undecodable } from "./reader";
import { resolveType } from "./resolve";
import { type TupleCoder, tupleCoder } from "./sequences";
import { written } from "./writer";

/** How much to ask of ABI data. */
export interface DecodeOptions {
  /**
   * Left out, it refuses what solc's output refuses, and invalid UTF-8. True also demands the canonical
   * encoding. False accepts dirty padding and repairs UTF-8.
   */
  strict?: boolean;
}

/** The codec of one Solidity type. Its functions need no receiver. */
export interface SolType<Value = unknown, Input = unknown> {
  /** The canonical name: `uint` is `uint256`. */
  readonly name: string;
  /** Whether its size depends on the value. */
  readonly isDynamic: boolean;
  /** The length of what `encode` gives, or null when it is dynamic. */
  readonly encodedSize: number | null;
  /** The length of what `encodePacked` gives, or null when it is dynamic or cannot be packed. */
  readonly packedEncodedSize: number | null;
  /** The length of what `encode` gives for `value`. */
  sizeOf(value: Input): number;
  /** Returns `value`, or throws what `encode` would. */
  check(value: unknown): Input;
  /** As the only parameter, like `abi.encode(value)`. */
  encode(value: Input): Uint8Array<ArrayBuffer>;
  /**
   * The inverse of `encode`.
   * @throws `ERR_ABI_DECODE`, with an `offset`.
   */
  decode(data: BytesOrHex, options?: DecodeOptions): Value;
  /** A tuple's members as the parameters. For any other type, the same as `encode`. */
  encodeParams(value: Input): Uint8Array<ArrayBuffer>;
  /** The inverse of `encodeParams`. */
  decodeParams(data: BytesOrHex, options?: DecodeOptions): Value;
  /**
   * Like `abi.encodePacked`, with a tuple's members as the arguments.
   * @throws `ERR_INVALID_TYPE` for what solc cannot pack: a struct, or an array of dynamic values.
   */
  encodePacked(value: Input): Uint8Array<ArrayBuffer>;
  /** Its word in EIP-712's `encodeData`. A tuple has no name, so its words are hashed without a type hash. */
  eip712DataWord(value: Input): Uint8Array<ArrayBuffer>;
}

export function encodeList(list: Coder, values: unknown): Uint8Array<ArrayBuffer> {
  return written((out) => list.write(out, out.reserve(list.size ?? 0), values));
}

/** With `repairsText`, invalid UTF-8 is refused only if `strict`. */
export function decodeList(
  list: Coder,
  data: unknown,
  options: DecodeOptions | undefined,
  repairsText = false,
): unknown[] {
  const { strict } = optionsArgument(options, ["strict"]);
  const isCanonical = flagArgument(strict, "options.strict");
  const input = new Reader(
    bytesOrHexArgument(data, "data"),
    strict === false,
    strict === false || (repairsText && !isCanonical),
  );
  const values = list.read(input, 0) as unknown[];
  if (!isCanonical) return values;
  const canonical = encodeList(list, values);
  const differing = canonical.findIndex((byte, at) => byte !== input.bytes[at]);
  if (differing < 0 && canonical.length === input.bytes.length) return values;
  throw undecodable(differing < 0 ? canonical.length : differing, "a departure from the canonical encoding");
}

const isTuple = (coder: Coder): coder is TupleCoder => "members" in coder;

/**
 * Resolves a Solidity type once, and gives its codec. The types of values are inferred from a literal.
 * @throws `ERR_INVALID_TYPE`, with an `offset`.
 * @example
 * const [owner, amounts] = solType("(address,uint256[])").decodeParams(data);
 */
export function solType<Text extends TextLike>(text: Text): SolType<SolValue<Text>, SolInput<Text>> {
  refuseExtra("solType", 1, arguments);
  const coder = resolveType(stringArgument(text, "text"));
  const alone = tupleCoder([coder]);
  const isPackable = (isTuple(coder) ? coder.members : [coder]).every((each) => each.isPackable);
  const encode = (value: unknown): Uint8Array<ArrayBuffer> =>
    written((out) => {
      out.reserve(headSizeOf(coder));
      if (coder.size === null) out.setCount(0, 32);
      coder.write(out, coder.size === null ? 32 : 0, value);
    });
  const decode = (data: unknown, options?: DecodeOptions, array?: unknown): unknown =>
    decodeList(alone, data, unlessMapped(options, array))[0];
  const codec: SolType = {
    name: coder.name,
    isDynamic: coder.size === null,
    encodedSize: coder.size,
    packedEncodedSize: isPackable ? coder.packedSize : null,
    sizeOf: ofOneValue("sizeOf", (value) => encode(value).length),
    check: ofOneValue("check", (value) => encode(value) && value),
    encode: ofOneValue("encode", encode),
    decode,
    encodeParams: ofOneValue("encodeParams", isTuple(coder) ? (value) => encodeList(coder, value) : encode),
    decodeParams: isTuple(coder)
      ? (data, options, array?: unknown) => decodeList(coder, data, unlessMapped(options, array))
      : decode,
    encodePacked: ofOneValue("encodePacked", (value) => {
      if (isPackable) return written((out) => coder.pack(out, value));
      throw evmError(
        "ERR_INVALID_TYPE",
        `${coder.name} has no packed encoding: solc packs no struct, and no array of dynamic values`,
      );
    }),
    eip712DataWord: ofOneValue("eip712DataWord", (value) => written((out) => coder.hash(out, value))),
  };
  return Object.freeze(codec) as SolType<SolValue<Text>, SolInput<Text>>;
}

/** Solidity's own `abi.encode(a, b)` takes several, of which all but the first would be lost here. */
function ofOneValue<Result>(name: string, run: (value: unknown) => Result): (value: unknown) => Result {
  return function (value) {
    if (arguments.length > 1) refuseExtra(name, 1, arguments);
    return run(value);
  };
}
