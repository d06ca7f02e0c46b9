import { randomBytes } from "node:crypto";
import type { Stats } from "node:fs";
import { type FileHandle, open, readlink, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { FilePath } from "./read-file";

/**
 * Writes a file beside `path`, flushes it and renames it into place, so that a reader or a crash meets the
 * old content or the new, whole. A link is followed, and a file keeps its permissions.
 */
export async function replaceFile(
  path: FilePath,
  chunks: Iterable<Uint8Array>,
  signal: AbortSignal | undefined,
): Promise<void> {
  const given = resolve(typeof path === "string" ? path : fileURLToPath(path));
  const old = await unlessMissing(stat(given));
  // A pipe or a device cannot be replaced. For a folder this gives the error.
  if (old !== undefined && !old.isFile()) return drain(await open(given, "w"), chunks, signal);

  const target = await behindLinks(given);
  const temporary = join(dirname(target), `.strcell-${randomBytes(8).toString("hex")}.tmp`);
  const file = await open(temporary, "wx", old === undefined ? 0o666 : 0o600).catch((error: Error) => {
    throw Object.assign(error, { message: error.message.replace(temporary, () => given), path: given });
  });
  try {
    await drain(file, chunks, signal, () => settle(file, old));
    signal?.throwIfAborted();
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
  await flushFolder(dirname(target));
}

async function drain(
  file: FileHandle,
  chunks: Iterable<Uint8Array>,
  signal: AbortSignal | undefined,
  beforeClose?: () => Promise<void>,
): Promise<void> {
  try {
    for (const chunk of chunks) {
      signal?.throwIfAborted();
      await writeFile(file, chunk);
    }
    await beforeClose?.();
  } finally {
    await file.close();
  }
}

async function settle(file: FileHandle, old: Stats | undefined): Promise<void> {
  if (old !== undefined) {
    // Only root may give a file away, and some file systems have neither owners nor modes.
    await file.chown(old.uid, old.gid).catch(() => {});
    await file.chmod(old.mode & 0o777).catch(() => {});
  }
  await file.sync();
}

/** Makes the rename last through a power cut. Windows and some file systems cannot. */
async function flushFolder(path: string): Promise<void> {
  const folder = await open(path, "r").catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}

/** Unlike `realpath`, this also follows a link to a file that does not exist yet. */
async function behindLinks(path: string): Promise<string> {
  const real = await unlessMissing(realpath(path));
  if (real !== undefined) return real;
  const link = await readlink(path).catch(() => undefined);
  return link === undefined ? path : behindLinks(resolve(await realpath(dirname(path)), link));
}

function unlessMissing<T>(result: Promise<T>): Promise<T | undefined> {
  return result.catch((error: NodeJS.ErrnoException) => {
    if (error.code === "ENOENT") return undefined;
    throw error;
  });
}
