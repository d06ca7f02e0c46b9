// Whoever may write to a map's file can read and change every entry. In a folder such as /dev/shm, anyone can put a
// file or a link at the path before its user comes.
import { closeSync, constants, fstatSync, lstatSync, openSync, readlinkSync, statSync } from "node:fs";
import { dirname, isAbsolute } from "node:path";
import { codedError } from "../checks/errors";
import { isAmong } from "../io/failures";

const mostLinks = 40;

/** One that the runtime hides might be. */
function isOpenToAll(folder: string): boolean {
  return (
    process.permission?.has("fs.read", folder) === false || (statSync(folder).mode & constants.S_IWOTH) !== 0
  );
}

function refuseIfPlanted(path: string, owner: number): void {
  if (!isOpenToAll(dirname(path)) || owner === process.geteuid?.()) return;
  const message = `EACCES: '${path}' belongs to another user, in a folder that all may write to; use a folder that only the map's users may write to`;
  throw codedError<string>("EACCES", message, { path });
}

/** Gives the descriptor. It follows each link by itself, to see whose that is. */
export function openOwnFile(path: string, flags: number, links = 0): number {
  if (process.geteuid === undefined) return openSync(path, flags, 0o600);
  let descriptor: number;
  try {
    descriptor = openSync(path, flags | constants.O_NOFOLLOW, 0o600);
  } catch (error) {
    if (!isAmong(error, ["ELOOP", "EMLINK"]) || links === mostLinks) throw error;
    refuseIfPlanted(path, lstatSync(path).uid);
    const target = readlinkSync(path);
    return openOwnFile(isAbsolute(target) ? target : `${dirname(path)}/${target}`, flags, links + 1);
  }
  try {
    refuseIfPlanted(path, fstatSync(descriptor).uid);
    return descriptor;
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}
