import { constants } from "node:fs";
import { type FileHandle, open, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { warn } from "../checks/warnings";
import { accessOf, grant } from "./access";
import { replaceableName } from "./destination";
import { afterFailure, denied, hasCode, ignoring, missing, unsupported } from "./failures";
import { type TemporaryFile, withTemporaryFile } from "./temporary-file";
import type { Turn } from "./turn";

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** How a system says that it cannot flush a folder, as against that it failed to. */
const cannotFlush = ["EACCES", "EBADF", "EINVAL", "EISDIR", "EPERM", ...unsupported];

/** Windows has no such constant, and there libuv's `UV_FS_O_SYNC` has this value. */
const O_SYNC = constants.O_SYNC ?? 0x0800_0000;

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
 * Writes a file beside the turn's path, flushes it and renames it into place, so that a reader or a crash meets the
 * old content or the new, whole.
 */
export async function replaceFile(
  turn: Turn,
  chunks: Chunks,
  signal: AbortSignal | undefined,
): Promise<void> {
  const { path } = turn;
  try {
    const old = await stat(path).catch(ignoring(missing));
    const target = old === undefined || old.isFile() ? await replaceableName(path) : undefined;
    // A pipe, a device or a descriptor is written to. For a folder or a bad path, this gives the error.
    if (target === undefined) return await withFile(path, "w", (file) => drain(file, chunks, signal));

    const access = old && (await accessOf(path));
    const options = { mode: access ? 0o600 : 0o666, flags: (await mayFlush(target)) ? 0 : O_SYNC };
    const fill = async (temporary: TemporaryFile, content: Chunks): Promise<void> => {
      await drain(temporary.file, content, signal);
      if (access) await grant(temporary, access, path);
      if (options.flags !== O_SYNC) await temporary.file.sync();
    };
    const move = async (temporary: TemporaryFile): Promise<void> => {
      if (await temporary.moveTo(target, signal)) return;
      // The system made a file with no name, and will not link it.
      await withTemporaryFile(target, { ...options, named: true }, async (copy) => {
        await fill(copy, contentOf(temporary.file));
        await copy.moveTo(target, signal);
      });
    };
    await withTemporaryFile(target, options, async (temporary) => {
      await fill(temporary, chunks);
      await turn.land(target, () => move(temporary), signal);
    });
    await flushFolder(dirname(target), path);
  } catch (error) {
    throw error === signal?.reason ? error : explained(error, path);
  }
}

/** Puts an error in terms of the caller's path, rather than the temporary file's, and adds the cure. */
function explained(error: unknown, path: string): unknown {
  if (!(error instanceof Object && "message" in error)) return error;
  const failure = error as NodeJS.ErrnoException;
  if (hasCode(error, denied)) {
    failure.message += `: '${path}' is replaced by a new file beside it, so allow reading and writing its folder`;
    return error;
  }
  const temporary = failure.path;
  const isTemporary = typeof temporary === "string" && /\.strcell-[\da-f-]+\.tmp$/.test(temporary);
  if (!isTemporary && !hasCode(error, ["EBUSY"])) return error;
  const cure = advice[failure.code ?? ""];
  const message = isTemporary
    ? failure.message.replace(`'${temporary}' -> `, "").replace(temporary, () => path)
    : failure.message;
  return Object.assign(error, { message: cure ? `${message}: ${cure}` : message, path });
}

let flushIsAllowed: boolean | undefined;

/** Some releases of Node refuse `fsync` under their permission model, and only trying it tells which. */
async function mayFlush(target: string): Promise<boolean> {
  if (process.permission === undefined) return true;
  flushIsAllowed ??=
    (await withTemporaryFile(target, {}, ({ file }) => file.sync().then(() => true, ignoring(denied)))) ??
    false;
  return flushIsAllowed;
}

async function drain(file: FileHandle, chunks: Chunks, signal: AbortSignal | undefined): Promise<void> {
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    await writeFile(file, chunk);
  }
}

/** A chunk is valid until the next. */
async function* contentOf(file: FileHandle): AsyncGenerator<Uint8Array, void> {
  const buffer = Buffer.allocUnsafe(256 << 10);
  for (let at = 0; ; ) {
    const { bytesRead } = await file.read(buffer, 0, buffer.length, at);
    if (bytesRead === 0) return;
    at += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

async function withFile(
  path: string,
  flags: string,
  use: (file: FileHandle) => Promise<void>,
): Promise<void> {
  const file = await open(path, flags);
  try {
    await use(file);
  } catch (error) {
    await afterFailure(() => file.close());
    throw error;
  }
  await file.close();
}

/** Makes the rename last through a power cut. */
async function flushFolder(folder: string, path: string): Promise<void> {
  await withFile(folder, "r", (file) => file.sync()).catch((error: Error) => {
    if (hasCode(error, denied)) {
      warn(
        "this runtime's permissions forbid flushing a folder, so a power cut soon after a save may bring back the old file",
      );
    } else if (!hasCode(error, cannotFlush)) {
      error.message += `: '${path}' was replaced, but that may not last through a power cut`;
      throw error;
    }
  });
}
