// The names of temporary files say who writes them, so that those whose writer is gone can be removed.
import { createHash, randomBytes } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { lstat, opendir, unlink } from "node:fs/promises";
import { hostname } from "node:os";
import { native } from "../binding";
import { within } from "./destination";
import { denied, hasCode, held, ignoring, missing } from "./failures";

/** The second form says nothing of its writer. */
const temporaryName = /^\.strcell-(?:([0-9a-f]{16})-(\d{1,9})-(\d{1,16})|[0-9a-f]{16})\.tmp$/;

/** A writer that cannot be asked after, as in another container, counts as gone once it is idle for this long. */
const longestIdle = 24 * 3600_000;

/** A folder with more entries than this is searched at most once a minute, lest filling it take quadratic time. */
const smallFolder = 100;
const largeFolders = new Map<string, number>();

/** It is another's to remove, or has been removed. */
const outOfReach = [...missing, ...denied, ...held, "EROFS", "ESTALE"];

let ownSpace: string | undefined;

/** The same for two processes only if a process id means the same to both. */
function space(): string {
  ownSpace ??= createHash("sha256").update(spaceDescription()).digest("hex").slice(0, 16);
  return ownSpace;
}

function spaceDescription(): string | Uint8Array {
  try {
    // Deno would stop to ask for permission.
    if ("Deno" in globalThis) return randomBytes(16);
    if (process.platform !== "linux") return process.platform + hostname();
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8") + readlinkSync("/proc/self/ns/pid");
  } catch (error) {
    if (!hasCode(error, outOfReach)) throw error;
    return randomBytes(16);
  }
}

/** For a file that is wanted until `turn` ends. */
export function temporaryNameIn(folder: string, turn: number): string {
  return within(folder, `.strcell-${space()}-${process.pid}-${turn}.tmp`);
}

/** Removes the temporary files in `folder` whose writers are gone. */
export async function clearLeftovers(folder: string): Promise<void> {
  const now = performance.now();
  for (const [large, searched] of largeFolders) {
    if (now - searched < 60_000) break;
    largeFolders.delete(large);
  }
  if (largeFolders.has(folder)) return;
  let count = 0;
  const search = async (): Promise<void> => {
    for await (const { name } of await opendir(folder, { bufferSize: 256 })) {
      if (++count === smallFolder) largeFolders.set(folder, now);
      const parts = temporaryName.exec(name);
      if (parts) await removeIfLeft(within(folder, name), parts).catch(ignoring(outOfReach));
    }
  };
  await search().catch(ignoring(outOfReach));
}

async function removeIfLeft(path: string, [, writerSpace, pid, turn]: string[]): Promise<void> {
  const status = await lstat(path);
  if (!status.isFile()) return;
  const isGone = writerSpace === space() && hasEnded(Number(pid), Number(turn));
  if (isGone || Date.now() - status.mtimeMs > longestIdle) await unlink(path);
}

function hasEnded(pid: number, turn: number): boolean {
  if (pid === process.pid) return native.turnHasEnded(turn);
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
    return false;
  } catch (error) {
    if (!hasCode(error, ["ESRCH", "EPERM"])) throw error;
    return hasCode(error, ["ESRCH"]);
  }
}
