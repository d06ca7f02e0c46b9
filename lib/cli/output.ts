// Entries on standard output, one on each line.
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

export async function print<Item>(items: Iterable<Item>, lineOf: (item: Item) => string): Promise<void> {
  clearProgress();
  const write = (text: string): Promise<void> =>
    new Promise((resolve, reject) => stdout.write(text, (error) => (error ? reject(error) : resolve())));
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
