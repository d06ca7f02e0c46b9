// Replacing a file so that a reader, or a crash, meets the old content or the new, whole.
import { constants, existsSync, promises as fs } from "node:fs";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import { codedError } from "../checks/errors";
import { warn } from "../checks/warnings";
import { copyAccess } from "./access";
import { denied, explainedIfDenied, ignoring, isAmong, polled, unsupported } from "./failures";
import { refuseOpenMap } from "./formats";
import type { FilePath } from "./read-file";
import { TemporaryFile, temporaryNameOf, type Waiting } from "./temporary-file";
import { inTurn, type Turn } from "./turn";

/** A chunk need only be valid until the next is asked for. */
export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** For content that cannot be streamed. It is given the new file, empty and open to read and write. */
export type Filler = (file: { fd: number; name: string }) => Promise<void>;

export interface ReplaceOptions extends Waiting {
  /** The new file has this mode, and takes nothing from the old one. */
  mode?: number;
}

/** Windows has no such constant, and there libuv's `UV_FS_O_SYNC` has this value. */
const O_SYNC = constants.O_SYNC ?? 0x0800_0000;

/** Call it before any `await`. The content is asked for only once no other writer can change the file. */
export async function replaceFile(
  path: FilePath,
  content: Chunks | Promise<Chunks> | Filler,
  options: ReplaceOptions,
): Promise<void> {
  // If the path is at fault, nothing else awaits it.
  Promise.resolve(content).catch(() => {});
  await inTurn(path, async (turn) => replaceInTurn(turn, await content, options));
}

/** `replaceFile`, for a caller that has work to do between taking its turn and writing. */
export async function replaceInTurn(
  turn: Turn,
  content: Chunks | Filler,
  options: ReplaceOptions,
): Promise<void> {
  const { signal, mode } = options;
  const { path, target } = turn;
  await turn.come(signal);
  if (target === undefined) {
    if (typeof content !== "function") return writeInPlace(path, content, signal);
    throw codedError("ERR_INVALID_ARG_TYPE", `'${path}' must be the path of a regular file`, { path });
  }
  const folder = dirname(target);
  const explain = (error: unknown): never => {
    throw explained(error, path, temporaryNameOf(target));
  };
  // Some releases of Node refuse `fsync` under their permission model, and only trying it tells which.
  const maySync = process.permission === undefined || (await flushFolder(folder).catch(explain));
  const firstMode = mode ?? (existsSync(target) ? 0o600 : 0o666);
  const temporary = await TemporaryFile.take(target, maySync ? 0 : O_SYNC, firstMode, options).catch(explain);
  try {
    refuseOpenMap(path, target);
    if (mode === undefined) await copyAccess(path, temporary);
    if (typeof content === "function") await content({ fd: temporary.file.fd, name: temporary.name });
    else await drain(content, temporary.file, signal);
    if (maySync) await temporary.file.sync();
    refuseOpenMap(path, target);
    await temporary.moveTo(target, signal).catch(explain);
  } catch (error) {
    await temporary.discard();
    throw error;
  }
  const isFlushed = await flushFolder(folder).catch((cause: NodeJS.ErrnoException) => {
    const message = `${cause.code}: '${path}' was replaced, but that may not last through a power cut`;
    throw codedError<string>(cause.code ?? "ERR_SYSTEM_ERROR", message, { path, cause });
  });
  if (isFlushed || hasWarned) return;
  hasWarned = true;
  warn(
    "this runtime's permissions forbid flushing a folder, so a power cut soon after a save may bring back the old file",
  );
}

let hasWarned = false;

/** For a pipe or a device. For a folder or a bad path, it gives the error. */
async function writeInPlace(path: string, chunks: Chunks, signal: AbortSignal | undefined): Promise<void> {
  // A call that blocks on a pipe could not be aborted, and would take one of the few threads that all files share.
  const isPipe = (await fs.stat(path).catch(() => undefined))?.isFIFO();
  const openPipe = (): Promise<fs.FileHandle | undefined> =>
    fs.open(path, constants.O_WRONLY | constants.O_NONBLOCK).catch(ignoring(["ENXIO"]));
  const file = await (isPipe ? polled(openPipe, signal) : fs.open(path, "w"));
  await drain(chunks, file, signal).finally(() => file.close());
}

async function drain(chunks: Chunks, file: fs.FileHandle, signal: AbortSignal | undefined): Promise<void> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; )
      at += (await polled(() => file.write(chunk, at, chunk.length - at).catch(ignoring(["EAGAIN"])), signal))
        .bytesWritten;
  }
}

/** Makes a rename last through a power cut, where the system can. False if the runtime forbids it. */
async function flushFolder(folder: string): Promise<boolean> {
  try {
    const file = await fs.open(folder, "r");
    await file.sync().finally(() => file.close());
  } catch (error) {
    if (isAmong(error, denied)) return false;
    if (!isAmong(error, ["EACCES", "EBADF", "EINVAL", "EISDIR", "EPERM", ...unsupported])) throw error;
  }
  return true;
}

/** The error for the caller's path, if `cause` is about the temporary file. */
function explained(cause: unknown, path: string, temporary: string): unknown {
  const { code, errno, syscall, path: failed } = Object(cause);
  if (failed !== temporary) return explainedIfDenied(cause, path);
  let reason = getSystemErrorMap().get(errno)?.[1] ?? "the system refused";
  if (syscall === "rename" && process.platform === "win32")
    reason +=
      "; Windows does not replace a file that is open or mapped, so dispose its readers first, or write to a new name";
  else if (code === "EBUSY")
    reason =
      "it is a mount point, as a file that is bind-mounted into a container is; mount its folder instead";
  else if (syscall !== "rename" && existsSync(temporary)) reason += `; '${temporary}' is in the way`;
  else if (code === "EACCES") reason = "a new file is made beside it, so its folder must be writable";
  const error = codedError<string>(code, `${code}: '${path}' cannot be written: ${reason}`, { path, cause });
  return Object.assign(error, { errno, syscall });
}
