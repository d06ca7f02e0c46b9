import { pipeline } from "node:stream/promises";
import { native } from "../binding";
import { noValues } from "../codecs/values/none";
import { mapped } from "../frozen/open";
import { walk } from "../frozen/range";
import { ignoring } from "../io/failures";
import type { Store } from "../store/store";
import { type Command, parsedArguments, UsageError } from "./command";

export const list: Command = {
  usage: `  strcell list FILE               prints a frozen file's keys in order, each with a tab and its value
      --prefix TEXT               only those that start with TEXT, which for keys of bytes is hex`,

  async run(args: string[]): Promise<void> {
    const { values, positionals } = parsedArguments(args, { prefix: { type: "string" } });
    if (positionals.length !== 1) throw new UsageError("list takes one FILE");
    const file = mapped(positionals[0]);
    const prefix = `${values.prefix ?? ""}`;
    // A reader such as `head` may have had enough.
    await pipeline(chunksOf(file, file.keys.isBytes ? bytesOf(prefix) : prefix), process.stdout).catch(
      ignoring(["EPIPE"]),
    );
  },
};

function bytesOf(hex: string): Uint8Array {
  const digits = /^(?:0x)?((?:[\da-f]{2})*)$/i.exec(hex)?.[1];
  if (digits === undefined)
    throw new UsageError("the keys are bytes, so --prefix must be an even number of hex digits");
  return Buffer.from(digits, "hex");
}

/** Text that `breaks` would spoil its line, so it is given as JSON. So is text that could be taken for that. */
function shown(item: unknown, breaks: RegExp): string {
  if (typeof item === "number") return Object.is(item, -0) ? "-0" : `${item}`;
  if (typeof item !== "string") return Buffer.from(item as Uint8Array).toString("hex");
  return breaks.test(item) || item.startsWith('"') ? JSON.stringify(item) : item;
}

function* chunksOf(file: Store, prefix: string | Uint8Array): Generator<string, void> {
  const lineOf = (key: unknown, rank: number): string =>
    file.values === noValues
      ? shown(key, /[\n\r]/)
      : `${shown(key, /[\t\n\r]/)}\t${shown(native.frozenValueAt(file.readable(), rank), /[\t\n\r]/)}`;
  let chunk = "";
  for (const line of walk<string | Uint8Array, string>(file, { prefix }, lineOf)) {
    chunk += `${line}\n`;
    if (chunk.length < 1 << 16) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}
