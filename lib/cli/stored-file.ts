// The files that strcell writes, as the verbs that take any of them see them.
import { readSync } from "node:fs";
import { withFile } from "../frozen/open";
import { type Format, magics } from "../io/formats";
import type { Store } from "../store/store";
import { UsageError } from "./command";

/** `start` has 16 bytes. */
export function identified(
  path: string,
  accepted: Format[],
): { format: Format; start: Buffer; size: number } {
  const start = Buffer.alloc(16);
  const size = withFile(path, (descriptor, fileSize) => {
    readSync(descriptor, start);
    return fileSize;
  });
  const format = (Object.keys(magics) as Format[]).find(
    (each) => magics[each] === start.toString("latin1", 0, 8),
  );
  if (format !== undefined && accepted.includes(format)) return { format, start, size };
  const what = format === undefined ? ", or its start is damaged" : `, but a ${format}`;
  throw new Error(`'${path}' is not a ${accepted.join(" or a ")}${what}`);
}

/** A key for `store`, which is typed in hex if its keys are bytes. */
export function keyFor(store: Store, text: string): string | Uint8Array {
  if (!store.keys.isBytes) return text;
  const digits = /^(?:0x)?((?:[\da-f]{2})*)$/i.exec(text)?.[1];
  if (digits === undefined)
    throw new UsageError(`the keys are bytes, so '${text}' must be an even number of hex digits`);
  return Buffer.from(digits, "hex");
}
