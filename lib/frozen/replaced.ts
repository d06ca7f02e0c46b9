// The file that a write is about to replace.
import { existsSync, readSync } from "node:fs";
import { native } from "../binding";
import { codedError } from "../checks/errors";
import { ignoring } from "../io/failures";
import type { Turn } from "../io/turn";
import { frozenAt, withFile } from "./open";

const magic = Buffer.from("\x89strfrzn", "latin1");

/** Whether the file is frozen, even if it is damaged. Any other with content is refused: it may be the input. */
export function replacesFrozen({ path, target }: Turn): boolean {
  if (target === undefined || !existsSync(target)) return false;
  const start = Buffer.alloc(magic.length);
  const size = withFile(target, (descriptor) => readSync(descriptor, start));
  if (start.compare(magic, 0, size, 0, size) === 0) return size > 0;
  const message = `'${path}' is not a frozen file, so it was left as it is; remove it first if it is to be replaced`;
  throw codedError<string>("EEXIST", message, { path });
}

/** Undefined if there is no file, or it cannot tell. */
export function keysReplaced(turn: Turn): number | undefined {
  if (!replacesFrozen(turn)) return undefined;
  try {
    return frozenAt(turn.target).usedUp((file) => native.entryCount(file.readable()));
  } catch (error) {
    return ignoring(["ERR_BAD_SNAPSHOT", "ERR_SYSTEM_ERROR"])(error);
  }
}
