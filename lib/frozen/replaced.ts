// The file that a write is about to replace.
import { native } from "../binding";
import { ignoring } from "../io/failures";
import { replaces } from "../io/formats";
import type { Turn } from "../io/turn";
import { frozenAt } from "./open";

/** Undefined if there is no file, or it cannot tell. */
export function keysReplaced(turn: Turn): number | undefined {
  if (!replaces("frozen file", turn)) return undefined;
  try {
    return frozenAt(turn.target).usedUp((file) => native.entryCount(file.readable()));
  } catch (error) {
    return ignoring(["ERR_BAD_SNAPSHOT", "ERR_SYSTEM_ERROR"])(error);
  }
}
