// The main job as plain JS does it.

import { createHash } from "node:crypto";
import { createReadStream, readFileSync } from "node:fs";
import { createInterface } from "node:readline";

function readText(path: string, encoding: string | undefined): string {
  const bytes = readFileSync(path);
  const mark = bytes.toString("hex", 0, 3);
  const marked = { fffe: "utf-16le", feff: "utf-16be", efbb: "utf-8" }[mark.slice(0, 4)];
  const label = marked ?? encoding;
  // Streaming, because without it Node 20 misreads windows-1252.
  return label === undefined ? bytes.toString() : new TextDecoder(label).decode(bytes, { stream: true });
}

export function readLinesInJs(path: string, encoding?: string): string[] {
  const text = readText(path, encoding);
  const lines = text.includes("\r") ? text.split(/\r\n?|\n/) : text.split("\n");
  if (lines.at(-1) === "") lines.pop();
  return lines;
}

/** JS sorts by UTF-16 unit, which differs from byte order only above U+FFFF. Not part of any timing. */
export function inByteOrder(sorted: string[]): string[] {
  if (!sorted.some((line) => /[\ud800-\udbff]/.test(line))) return sorted;
  return sorted
    .map((line) => Buffer.from(line))
    .sort(Buffer.compare)
    .map(String);
}

/** The SHA-256 of the lines as a file would hold them. */
export function digestOf(lines: Iterable<string>): string {
  const hash = createHash("sha256");
  let batch = "";
  for (const line of lines) {
    batch += `${line}\n`;
    if (batch.length < 1 << 16) continue;
    hash.update(batch);
    batch = "";
  }
  return hash.update(batch).digest("hex");
}

/** Events are the fastest way to use `readline`. */
export function eachLine(path: string, take: (line: string) => void): Promise<void> {
  const lines = createInterface({ input: createReadStream(path), crlfDelay: Infinity });
  return new Promise((resolve) => lines.on("line", take).on("close", resolve));
}

export async function digestOfFile(path: string): Promise<string> {
  const hash = createHash("sha1");
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(chunk);
  return hash.digest("hex");
}
