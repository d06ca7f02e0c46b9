import type { Stats } from "node:fs";
import { type FileHandle, open, stat } from "node:fs/promises";
import { wrongType } from "../checks/errors";
import { unlessAborted } from "./abort";
import { afterFailure } from "./failures";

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

/** A chunk is valid only during its call. `size` is undefined for a pipe or a device. */
type Consumer = (chunk: Uint8Array, size: number | undefined) => Promise<void> | void;

/**
 * An abort waits for a regular file to be closed, since Windows cannot remove the folder of an open one. It does not
 * wait for a pipe or a device, which may stall for good. `begin` may read the start in its own way, and give the offset
 * to go on from.
 */
export async function readFileInChunks(
  path: FilePath,
  chunkSize: number,
  signal: AbortSignal | undefined,
  consume: Consumer,
  begin?: (file: FileHandle) => Promise<number | null>,
): Promise<void> {
  const read = async (): Promise<void> => {
    const file = await open(path, "r");
    try {
      await readInChunks(file, path, chunkSize, consume, await begin?.(file));
    } finally {
      await file.close();
    }
  };
  const reading = read();
  try {
    await unlessAborted(reading, signal);
  } catch (error) {
    if (signal?.aborted) {
      await afterFailure(async () => {
        if ((await stat(path)).isFile()) await reading;
      });
    }
    throw error;
  }
}

/** Passes the rest of a file to `consume` in chunks, reading the next while it works. */
export async function readInChunks(
  file: FileHandle,
  name: FilePath,
  chunkSize: number,
  consume: Consumer,
  start: number | null = null,
): Promise<void> {
  let position = start;
  const status = await file.stat();
  refuseFolder(status, name);
  const size = status.isFile() ? status.size : undefined;
  const buffers = [0, 1].map(() => Buffer.allocUnsafe(size ? Math.min(size, chunkSize) : chunkSize));
  const read = async (turn: number): Promise<Uint8Array> => {
    const buffer = buffers[turn % 2];
    // Given only a buffer, early releases of Node 20 read nothing.
    const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
    if (position !== null) position += bytesRead;
    return buffer.subarray(0, bytesRead);
  };
  let pending = read(0);
  for (let turn = 1; ; turn++) {
    const chunk = await pending;
    if (chunk.length === 0) return;
    pending = read(turn);
    // If `consume` throws, nothing awaits this read.
    pending.catch(() => {});
    await consume(chunk, size);
  }
}
