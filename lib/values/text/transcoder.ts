// Text in other encodings than UTF-8. Node's own decoder is wrong for windows-949, Big5 and some cuts of gb18030.

import type { TextDecoder } from "node:util";
import { loadDecoders } from "../../binding/late-modules";
import { outOfRange, wrongType } from "../../checks/errors";

/** Loaded at its first use, since most programs read only UTF-8. */
function textDecoder(label: string): TextDecoder {
  return new (loadDecoders().TextDecoder)(label, { ignoreBOM: true });
}

/** The Encoding Standard's name for the label. Node's own names for UTF-16 count too. */
export function encodingArgument(label: unknown, name: string): string | undefined {
  if (label === undefined) return undefined;
  if (typeof label !== "string") throw wrongType(name, "a string", label);
  if (/^utf-?8$/i.test(label)) return "utf-8";
  if (label === "utf16le" || label === "ucs2") return "utf-16le";
  try {
    return textDecoder(label).encoding;
  } catch (error) {
    if (Object(error).name !== "RangeError") throw error;
    throw outOfRange(name, 'an encoding that TextDecoder knows, such as "windows-1252"', label);
  }
}

/** Gives the text of the next bytes, which may be cut anywhere. With none, it ends the stream. */
export type Decoder = (bytes?: Uint8Array) => string;

/** For each encoding that can spell U+FFFD, a byte of that spelling. One less is valid in all the same places. */
const byteOfReplacement: Partial<Record<string, number>> = {
  "utf-16le": 0xfd,
  "utf-16be": 0xfd,
  gb18030: 0x37,
  gbk: 0x37,
};

/** Each fault becomes U+FFFD if `lossy`, and otherwise a lone surrogate, which no valid bytes give. */
export function createDecoder(encoding: string, lossy: boolean): Decoder {
  const decoder = textDecoder(encoding);
  const decode: Decoder = (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
  if (lossy) return decode;
  const byte = byteOfReplacement[encoding];
  if (byte === undefined) return (bytes) => decode(bytes).replaceAll("\ufffd", "\udc00");
  // The same input without that byte has U+FFFD only at the faults.
  const decodeAltered = createDecoder(encoding, true);
  return (bytes) => {
    const altered = bytes && Buffer.from(bytes);
    for (let at = altered?.indexOf(byte) ?? -1; altered && at >= 0; at = altered.indexOf(byte, at))
      altered[at]--;
    const faults = decodeAltered(altered);
    return decode(bytes).replaceAll("\ufffd", (same, at) => (faults[at] === same ? "\udc00" : same));
  };
}

/** With a byte that UTF-8 never has for each lone surrogate, so that its reader finds the fault in its place. */
export function utf8Of(text: string): Uint8Array {
  if (text.isWellFormed()) return Buffer.from(text);
  const bytes = Buffer.alloc(Buffer.byteLength(text), 0xff);
  let at = -1;
  for (const part of text.split(/\p{Surrogate}/u)) at += 1 + bytes.write(part, at + 1);
  return bytes.subarray(0, at);
}
