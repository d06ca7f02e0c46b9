// Entries on standard output, one on each line.
import type { AnyReadOptions } from "../lines/options";
import { harmless } from "./messages";
import { clearProgress } from "./progress-bar";

const { stdout } = process;

/** Bytes are in hex. Text is as it is, or in JSON if it matches `needsJson` or a terminal would obey it. */
export function shown(item: unknown, needsJson = /[\n\r]/): string {
  if (typeof item === "number") return Object.is(item, -0) ? "-0" : `${item}`;
  if (typeof item !== "string") return Buffer.from(item as Uint8Array).toString("hex");
  return needsJson.test(item) || (stdout.isTTY && harmless(item) !== item) ? inJson(item) : item;
}

export function inJson(value: unknown): string {
  const json = JSON.stringify(value);
  return stdout.isTTY ? harmless(json) : json;
}

/** How to print what was read with `options`. Bytes that were read as they are go out so, where that is safe. */
export function styleOf({ keys, decode }: AnyReadOptions): {
  show(entry: unknown): string;
  encoding: BufferEncoding;
} {
  if (keys !== "bytes" || decode !== undefined || stdout.isTTY) return { show: shown, encoding: "utf8" };
  const show = (entry: unknown): string => {
    const bytes = Buffer.from(entry as Uint8Array).toString("latin1");
    return /[\n\r]/.test(bytes) ? shown(entry) : bytes;
  };
  return { show, encoding: "latin1" };
}

export async function print<Item>(
  items: Iterable<Item>,
  lineOf: (item: Item) => string,
  encoding: BufferEncoding = "utf8",
): Promise<void> {
  clearProgress();
  const write = (text: string): Promise<void> =>
    new Promise((resolve, reject) =>
      stdout.write(text, encoding, (error) => (error ? reject(error) : resolve())),
    );
  // The callback has the error too.
  stdout.on("error", () => {});
  let chunk = "";
  for (const item of items) {
    chunk += `${lineOf(item)}\n`;
    if (chunk.length < 1 << 16) continue;
    await write(chunk);
    chunk = "";
  }
  if (chunk !== "") await write(chunk);
}
