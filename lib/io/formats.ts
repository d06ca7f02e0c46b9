// Which of strcell's formats a file has, and so whether a write may replace it.
import { closeSync, constants, openSync, readSync } from "node:fs";
import { toNamespacedPath } from "node:path";
import { native } from "../binding";
import { codedError } from "../checks/errors";
import { denied, held, ignoring, missing } from "./failures";
import type { Turn } from "./turn";

/** The first 8 bytes of each, as Latin-1. Its version follows. */
export const magics = {
  "frozen file": "\x89strfrzn",
  snapshot: "\x89strcell",
  "shared map": "\x89strshrd",
} as const;

export type Format = keyof typeof magics;

/** How Windows opens the file again. */
export const nativeName = (name: string): string => toNamespacedPath(name).toWellFormed();

/** Gives what `use` makes of the file's first bytes, or undefined if it fails to open with one of `codes`. */
function fromStart<Result>(
  target: string,
  codes: string[],
  use: (start: string, descriptor: number) => Result,
): Result | undefined {
  let descriptor: number;
  try {
    descriptor = openSync(target, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    return ignoring(codes)(error);
  }
  try {
    const start = Buffer.alloc(8);
    return use(start.toString("latin1", 0, readSync(descriptor, start)), descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Whether the file has this format, even if it is damaged. Any other with content is refused: it may be the input. */
export function replaces(format: Format, { path, target }: Pick<Turn, "path" | "target">): boolean {
  const start = (target && fromStart(target, missing, (bytes) => bytes)) ?? "";
  if (magics[format].startsWith(start)) return start !== "";
  const message = `'${path}' is not a ${format}, so it was left as it is; remove it first if it is to be replaced`;
  throw codedError<string>("EEXIST", message, { path });
}

/** Those who have it open would go on with the old map, and lose all that they write. */
export function refuseOpenMap(path: string, target: string): void {
  const isOpen = fromStart(
    target,
    [...missing, ...held, ...denied, "EACCES"],
    (start, descriptor) =>
      start === magics["shared map"] && native.sharedIsInUse(descriptor, nativeName(target)),
  );
  if (isOpen)
    throw codedError("ERR_BUSY", `'${path}' is a shared map that is open; write to another path`, { path });
}
