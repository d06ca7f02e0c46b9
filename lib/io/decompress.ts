import type { Transform } from "node:stream";
import * as zlib from "node:zlib";
import { codedError } from "../checks/errors";
import { ZstdFrames } from "./zstd-frames";

type Consumer = (bytes: Uint8Array) => Promise<void>;

const chunkSize = 256 << 10;

const { createZstdDecompress } = zlib as {
  createZstdDecompress?: (options: object) => Transform & zlib.Zlib;
};

export const hasZstd = createZstdDecompress !== undefined;

export function damaged(format: string, cause?: unknown): Error {
  const detail = cause instanceof Error ? ` (${cause.message})` : "";
  return codedError("ERR_NOT_TEXT", `the ${format} data is cut off or damaged${detail}`, { cause });
}

/** The largest window that libzstd supports. It refuses those over 2²⁷ bytes unless it is asked. */
const zstdWindowLog = ["arm", "ia32"].includes(process.arch) ? 30 : 31;
/** `ZSTD_d_windowLogMax`, which the types of Node 20 lack. */
const windowLogMax = 100;

/** Not every failure of a decompressor is the data's fault. */
export function failure(format: string, cause: unknown): Error {
  switch (Object(cause).code) {
    case "ZSTD_error_frameParameter_windowTooLarge":
      return codedError(
        "ERR_CAPACITY",
        `the zstd data asks for a window of more than ${2 ** (zstdWindowLog - 30)} GiB; compress it with --long=${zstdWindowLog} or less`,
        { cause },
      );
    case "ZSTD_error_dictionary_wrong":
      return codedError(
        "ERR_NOT_TEXT",
        "the zstd data needs a dictionary; unpack it first, with zstd -d -D",
        {
          cause,
        },
      );
    case "ZSTD_error_memory_allocation":
    case "Z_MEM_ERROR":
      return codedError("ERR_OUT_OF_MEMORY", `out of memory for the window of the ${format} data`, { cause });
    default:
      return damaged(format, cause);
  }
}

/** One run of one of Node's decompressors, which works on another thread while its last output is consumed. */
class Run {
  readonly #stream: Transform & zlib.Zlib;
  readonly #format: string;
  readonly #done: Promise<void>;
  #written = 0;

  constructor(format: string, stream: Transform & zlib.Zlib, consume: Consumer) {
    this.#stream = stream;
    this.#format = format;
    const output = stream[Symbol.asyncIterator]();
    const fail = (cause: unknown): never => {
      throw failure(format, cause);
    };
    this.#done = (async () => {
      for (let next = await output.next().catch(fail); !next.done; next = await output.next().catch(fail))
        await consume(next.value);
    })();
    this.#done.catch(() => this.dispose());
  }

  async write(bytes: Uint8Array): Promise<void> {
    const stream = this.#stream;
    if (stream.writable && stream.bytesWritten === this.#written) {
      // A stream that fails never calls back.
      await new Promise<void>((resolve) => {
        stream.once("close", resolve);
        stream.write(bytes, () => {
          stream.off("close", resolve);
          resolve();
        });
      });
    }
    if (stream.destroyed) await this.#done;
    // After a member, zlib takes a zero for the start of padding, and looks no further.
    const unread = bytes.subarray(Math.max(0, stream.bytesWritten - this.#written));
    if (unread.some((byte) => byte !== 0)) throw damaged(this.#format);
    this.#written += bytes.length;
  }

  end(): Promise<void> {
    this.#stream.end();
    return this.#done;
  }

  dispose(): void {
    this.#stream.destroy();
  }
}

/** Passes on what a stream of any number of members holds. Call `dispose` when done. */
export class Decompressor {
  readonly #start: () => Run;
  readonly #frames: ZstdFrames | undefined;
  #run: Run | undefined;

  constructor(format: "gzip" | "zstd", consume: Consumer) {
    const create = (): Transform & zlib.Zlib =>
      format === "zstd" && createZstdDecompress !== undefined
        ? createZstdDecompress({ chunkSize, params: { [windowLogMax]: zstdWindowLog } })
        : zlib.createGunzip({ chunkSize });
    this.#start = () => new Run(format, create(), consume);
    this.#frames = format === "zstd" ? new ZstdFrames() : undefined;
  }

  /** Keeps no reference to `bytes`. */
  async write(bytes: Uint8Array): Promise<void> {
    for (let rest = bytes; rest.length > 0; ) {
      const size = this.#frames?.take(rest) ?? rest.length;
      this.#run ??= this.#start();
      await this.#run.write(rest.subarray(0, size));
      if (this.#frames?.isWithinFrame === false) await this.end();
      rest = rest.subarray(size);
    }
  }

  async end(): Promise<void> {
    if (this.#frames?.isWithinFrame) throw damaged("zstd");
    await this.#run?.end();
    this.#run = undefined;
  }

  dispose(): void {
    this.#run?.dispose();
  }
}
