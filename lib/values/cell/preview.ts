import { inspect } from "node:util";

const shownBytes = 10_000;

/** UTF-8 as `util.inspect` shows a string. It never throws, however long or broken the bytes are. */
export function previewText(bytes: Uint8Array): string {
  const isCut = bytes.length > shownBytes;
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const text = inspect(decoder.decode(bytes.subarray(0, shownBytes), { stream: isCut }));
  return isCut ? `${text}... ${bytes.length} bytes in all` : text;
}
