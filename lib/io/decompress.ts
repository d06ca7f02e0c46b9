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
      throw damaged(format, cause);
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
    const create = (format === "zstd" && createZstdDecompress) || zlib.createGunzip;
    this.#start = () => new Run(format, create({ chunkSize }), consume);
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

/** All at once. */
export function gunzipped(bytes: Uint8Array): Uint8Array {
  try {
    const { buffer, engine } = zlib.gunzipSync(bytes, { info: true }) as unknown as {
      buffer: Buffer;
      engine: zlib.Zlib;
    };
    if (bytes.subarray(engine.bytesWritten).every((byte) => byte === 0)) return buffer;
  } catch (cause) {
    throw String(Object(cause).code).startsWith("Z_") ? damaged("gzip", cause) : cause;
  }
  throw damaged("gzip");
}
