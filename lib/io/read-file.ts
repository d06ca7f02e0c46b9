import { promises, type Stats } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { wrongType } from "../checks/errors";
import { unlessAborted } from "./abort";
import { isPipe, readPipe } from "./read-pipe";

/** A file's path. */
export type FilePath = string | URL;

export function isPath(value: unknown): value is FilePath {
  return typeof value === "string" || value instanceof URL;
}

export function pathArgument(value: unknown, name: string): FilePath {
  if (isPath(value)) return value;
  throw wrongType(name, "a path, as a string or a URL", value);
}

/** Node's own error for this does not name the path. */
export function refuseFolder(status: Stats, path: FilePath): void {
  if (!status.isDirectory()) return;
  throw Object.assign(new Error(`EISDIR: '${path}' is a directory, not a file`), { code: "EISDIR", path });
}

export interface OpenFile {
  /** Undefined for a pipe or a device. */
  readonly regular?: { readonly handle: FileHandle; readonly size: number };
  /** Each is valid until the next. They start at `position`, or else where the file stands. */
  chunks(chunkSize: number, position?: number): AsyncIterable<Uint8Array>;
}

/**
 * It waits for a regular file to be closed, since Windows cannot remove the folder of an open one. After an abort it
 * does not wait for any other, which may stall for good.
 */
export async function withOpenFile(
  path: FilePath,
  signal: AbortSignal | undefined,
  use: (file: OpenFile) => Promise<void>,
): Promise<void> {
  // Opening it gives the error that users know.
  const status = await promises.stat(path).catch(() => undefined);
  if (isPipe(status)) return use({ chunks: () => readPipe(path, signal) });
  const opening = promises.open(path, "r");
  try {
    await use(await openFileOf(await unlessAborted(opening, signal), path, signal));
  } finally {
    const closing = Promise.allSettled([opening.then((handle) => handle.close())]);
    if (status?.isFile()) await closing;
  }
}

export async function openFileOf(
  handle: FileHandle,
  name: FilePath,
  signal: AbortSignal | undefined,
): Promise<OpenFile> {
  const status = await handle.stat();
  refuseFolder(status, name);
  const regular = status.isFile() ? { handle, size: status.size } : undefined;
  async function* chunks(chunkSize: number, start?: number): AsyncGenerator<Uint8Array, void> {
    let position = start ?? null;
    const buffers = [0, 1].map(() => Buffer.allocUnsafe(Math.min(regular?.size || chunkSize, chunkSize)));
    const read = async (buffer: Buffer): Promise<Uint8Array> => {
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
      if (position !== null) position += bytesRead;
      return buffer.subarray(0, bytesRead);
    };
    for (let turn = 1, pending = read(buffers[0]); ; turn++) {
      const chunk = await unlessAborted(pending, signal);
      if (chunk.length === 0) return;
      // The next is read while this one is used. If the loop is left, nothing awaits it.
      pending = read(buffers[turn % 2]);
      pending.catch(() => {});
      yield chunk;
    }
  }
  return { regular, chunks };
}

/** A chunk is valid only during its call. `size` is undefined for a pipe or a device. */
export function readFileInChunks(
  path: FilePath,
  chunkSize: number,
  signal: AbortSignal | undefined,
  consume: (chunk: Uint8Array, size: number | undefined) => void,
): Promise<void> {
  return withOpenFile(path, signal, async (file) => {
    for await (const chunk of file.chunks(chunkSize)) consume(chunk, file.regular?.size);
  });
}
