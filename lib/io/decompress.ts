import { constants } from "node:buffer";
import type { Transform } from "node:stream";
import * as zlib from "node:zlib";
import { codedError } from "../checks/errors";
import { ZstdFrames } from "./zstd-frames";

type Chunks = AsyncIterableIterator<Uint8Array>;

const chunkSize = 256 << 10;

const { createZstdDecompress } = zlib as {
  createZstdDecompress?: (options: object) => Transform & zlib.Zlib;
};

function damaged(format: string, cause?: unknown): Error {
  const detail = cause instanceof Error ? ` (${cause.message})` : "";
  return codedError("ERR_NOT_TEXT", `the ${format} data is cut off or damaged${detail}`, { cause });
}

/** The largest window that libzstd supports. It refuses those over 2²⁷ bytes unless it is asked. */
const zstdWindowLog = ["arm", "ia32"].includes(process.arch) ? 30 : 31;
/** `ZSTD_d_windowLogMax`, which the types of Node 20 lack. */
const windowLogMax = 100;

/** Not every failure of a decompressor is the data's fault. */
function failure(format: string, cause: unknown): Error {
  switch (Object(cause).code) {
    case "ZSTD_error_frameParameter_windowTooLarge":
      return codedError(
        "ERR_CAPACITY",
        `the zstd data asks for a window of more than ${2 ** (zstdWindowLog - 30)} GiB; compress it with --long=${zstdWindowLog} or less`,
        { cause },
      );
    case "ZSTD_error_dictionary_wrong":
      return codedError("ERR_NOT_TEXT", "the zstd data needs a dictionary; use zstd -d -D first", { cause });
    case "ZSTD_error_memory_allocation":
    case "Z_MEM_ERROR":
    case "ERR_MEMORY_ALLOCATION_FAILED":
    case "ERR_BUFFER_TOO_LARGE":
    // V8 gives no code when it cannot allocate a buffer.
    case undefined:
      return codedError("ERR_OUT_OF_MEMORY", `out of memory for the ${format} data`, { cause });
    default:
      return damaged(format, cause);
  }
}

/** After a member, zlib takes a zero for the start of padding, and looks no further. */
function refuseUnread(format: string, unread: Uint8Array): void {
  if (unread.some((byte) => byte !== 0)) throw damaged(format);
}

/**
 * All at once. Undefined if that is more than `limit` bytes. Each try has one buffer for its output: a system that
 * refuses it has memory left, while many small ones would take the last of it and end the process.
 */
export function gunzipWithin(bytes: Buffer, limit: number): Buffer | undefined {
  const most = Math.max(1, Math.min(limit, constants.MAX_LENGTH));
  // A member ends with its size, and deflate shrinks by 1,032 times at most.
  const stated = bytes.length < 4 ? 0 : bytes.readUInt32LE(bytes.length - 4);
  for (let size = 64 + Math.max(bytes.length, stated <= 1032 * bytes.length ? stated : 0); ; size *= 4) {
    const options = {
      info: true,
      maxOutputLength: Math.min(size, most),
      chunkSize: Math.min(size, most + 64, 2 ** 30) + 1,
    };
    let result: { buffer: Buffer; engine: zlib.Zlib };
    try {
      result = zlib.gunzipSync(bytes, options) as never;
    } catch (cause) {
      const isLarger = Object(cause).code === "ERR_BUFFER_TOO_LARGE";
      if (isLarger && size < most) continue;
      if (isLarger && most >= limit) return undefined;
      throw failure("gzip", cause);
    }
    refuseUnread("gzip", bytes.subarray(result.engine.bytesWritten));
    return result.buffer;
  }
}

/** What any number of members hold. Undefined if this Node lacks the format. */
export function decompressed(format: "gzip" | "zstd", chunks: Chunks): Chunks | undefined {
  if (format === "gzip") return through(zlib.createGunzip({ chunkSize }), format, chunks);
  const options = { chunkSize, params: { [windowLogMax]: zstdWindowLog } };
  return createZstdDecompress && frameByFrame(chunks, () => createZstdDecompress(options));
}

async function* frameByFrame(chunks: Chunks, create: () => Transform & zlib.Zlib): Chunks {
  const frames = new ZstdFrames();
  let rest: Uint8Array | undefined = new Uint8Array(0);
  const unread = async (): Promise<Uint8Array | undefined> => {
    while (rest?.length === 0) rest = (await chunks.next()).value;
    return rest;
  };
  async function* frame(): Chunks {
    do {
      const bytes = await unread();
      if (bytes === undefined) throw damaged("zstd");
      const size = frames.take(bytes);
      rest = bytes.subarray(size);
      yield bytes.subarray(0, size);
    } while (frames.isWithinFrame);
  }
  while (await unread()) yield* through(create(), "zstd", frame());
}

/** `stream` works on another thread while its last output is used. It is done with a chunk before it takes the next. */
async function* through(stream: Transform & zlib.Zlib, format: string, chunks: Chunks): Chunks {
  const feed = async (): Promise<void> => {
    let written = 0;
    for await (const bytes of chunks) {
      if (stream.writable && stream.bytesWritten === written) {
        // A stream that fails never calls back.
        await new Promise<void>((resolve) => {
          stream.once("close", resolve).write(bytes, () => {
            stream.off("close", resolve);
            resolve();
          });
        });
      }
      refuseUnread(format, bytes.subarray(Math.max(0, stream.bytesWritten - written)));
      written += bytes.length;
    }
    stream.end();
  };
  const feeding = feed();
  feeding.catch(() => stream.destroy());
  try {
    yield* stream;
  } catch (cause) {
    if (Object(cause).code !== "ERR_STREAM_PREMATURE_CLOSE") throw failure(format, cause);
  }
  await feeding;
}
