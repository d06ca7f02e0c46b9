// `bytes` and `string`.
import { native } from "../../binding";
import { hasCode } from "../../checks/errors";
import { peek } from "../../values/cell/cell";
import { CompactBytes } from "../../values/text/compact-bytes";
import { textArgument } from "../../values/text/value";
import { bytesOrHexArgument } from "../bytes";
import type { Coder } from "./coder";
import { type Reader, undecodable } from "./reader";
import type { Writer } from "./writer";

/** Up to this length a string is given room for the most that it could take, to save measuring it. */
const shortText = 256;

function byteStringCoder(
  name: string,
  pack: Coder["pack"],
  decode: (input: Reader, start: number, end: number) => unknown,
): Coder {
  return {
    name,
    size: null,
    packedSize: null,
    isPackable: true,
    isWord: false,
    write(out, at, value) {
      out.reserve(32);
      pack(out, value);
      const length = out.size - at - 32;
      out.setCount(at, length);
      out.reserve(-length & 31);
    },
    // Like solc, this neither needs nor looks at the padding after the content.
    read(input, at) {
      const length = input.count(at);
      input.require(at + 32, length, at);
      input.spend(at, length);
      return decode(input, at + 32, at + 32 + length);
    },
    pack,
    hash(out, value) {
      const start = out.size;
      pack(out, value);
      out.hashFrom(start);
    },
  };
}

function appendText(out: Writer, value: unknown): void {
  const text = textArgument(value, "the value");
  if (typeof text !== "string" || text.length > shortText) {
    out.append(peek(CompactBytes.from(text)));
    return;
  }
  const at = out.reserve(3 * text.length);
  out.size = at + native.encodeInto(text, out.bytes, at);
}

function decodeText({ bytes, repairsText }: Reader, start: number, end: number): string {
  try {
    return (repairsText ? native.decodeLossy : native.decode)(bytes.subarray(start, end));
  } catch (error) {
    throw hasCode(error, "ERR_INVALID_UTF8")
      ? undecodable(start + (error.offset ?? 0), "invalid UTF-8", error)
      : error;
  }
}

export const stringCoder: Coder = byteStringCoder("string", appendText, decodeText);

export const bytesCoder: Coder = byteStringCoder(
  "bytes",
  (out, value) => out.append(bytesOrHexArgument(value, "the value")),
  ({ bytes }, start, end) => bytes.slice(start, end),
);
