import { randomBytes } from "node:crypto";
import { type FileHandle, open, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { accessOf, grant } from "./access";
import { anchored, replaceableName } from "./destination";
import type { FilePath } from "./read-file";

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** How a system says that it cannot flush a folder, as against that it failed to. */
const cannotFlush = ["EACCES", "EBADF", "EINVAL", "EISDIR", "ENOSYS", "ENOTSUP", "EPERM"];

const advice: Partial<Record<string, string>> = {
  EACCES: "a file is replaced by a new one beside it, so its folder must be writable",
  EBUSY:
    "a file that is a mount point, as one bind-mounted into a container is, cannot be replaced; mount its folder instead",
  ...(process.platform === "win32" && {
    EPERM:
      "Windows does not replace a file that is open or mapped; dispose its readers first, or write to a new name",
  }),
};

/**
 * Writes a file beside `path`, flushes it and renames it into place, so that a reader or a crash meets the
 * old content or the new, whole.
 */
export async function replaceFile(
  path: FilePath,
  chunks: Chunks,
  signal: AbortSignal | undefined,
): Promise<void> {
  const given = anchored(path);
  const old = await stat(given).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ENOENT" && error.code !== "ENOTDIR") throw error;
  });
  const target = old === undefined || old.isFile() ? await replaceableName(given) : undefined;
  // A pipe, a device or a descriptor is written to. For a folder or a bad path, this gives the error.
  if (target === undefined) return drain(await open(given, "w"), chunks, signal);

  const access = old && (await accessOf(given));
  const temporary = join(dirname(target), `.strcell-${randomBytes(8).toString("hex")}.tmp`);
  const explain = (error: NodeJS.ErrnoException): never => {
    const cure = advice[error.code ?? ""];
    const message = error.message.replace(`'${temporary}' -> `, "").replace(temporary, () => given);
    throw Object.assign(error, { message: cure ? `${message}: ${cure}` : message, path: given });
  };
  const file = await open(temporary, "wx", access ? 0o600 : 0o666).catch(explain);
  try {
    await drain(file, chunks, signal, async () => {
      if (access) await grant(file, access, given);
      await file.sync();
    });
    signal?.throwIfAborted();
    await rename(temporary, target).catch(explain);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error;
  }
  await flushFolder(dirname(target)).catch((error: NodeJS.ErrnoException) => {
    if (cannotFlush.includes(error.code ?? "")) return;
    error.message += `: '${given}' was replaced, but that may not last through a power cut`;
    throw error;
  });
}

async function drain(
  file: FileHandle,
  chunks: Chunks,
  signal: AbortSignal | undefined,
  beforeClose?: () => Promise<void>,
): Promise<void> {
  try {
    for await (const chunk of chunks) {
      signal?.throwIfAborted();
      await writeFile(file, chunk);
    }
    await beforeClose?.();
  } catch (error) {
    await file.close().catch(() => {});
    throw error;
  }
  await file.close();
}

/** Makes the rename last through a power cut. */
async function flushFolder(path: string): Promise<void> {
  const folder = await open(path, "r");
  await drain(folder, [], undefined, () => folder.sync());
}
