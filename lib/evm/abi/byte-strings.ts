// `bytes` and `string`.
import { native } from "../../binding";
import { bufferOf } from "../../cell/buffer-of";
import { hasCode } from "../../checks/errors";
import { CompactBytes } from "../../text/compact-bytes";
import { textArgument } from "../../text/value";
import { bytesOrHexArgument } from "../bytes";
import type { Coder } from "./coder";
import { type Reader, undecodable } from "./reader";
import type { Writer } from "./writer";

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
  if (typeof text !== "string" || !text.isWellFormed()) {
    // For a lone surrogate this throws, with its offset.
    out.append(CompactBytes.from(text).asBytes());
    return;
  }
  const at = out.reserve(Buffer.byteLength(text));
  bufferOf(out.bytes).write(text, at);
}

function decodeText({ bytes, isLenient }: Reader, start: number, end: number): string {
  try {
    return (isLenient ? native.decodeLossy : native.decode)(bytes.subarray(start, end));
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
