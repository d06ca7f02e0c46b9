// One read, from any source into any collection: source, decompressor, decoder, and the addon's reader.
import { bufferOf } from "../../cell/buffer-of";
import { byteArrayArgument, stableBytesArgument } from "../../checks/arguments";
import type { Adoption } from "../adoption";
import { unlessAborted } from "../io/abort";
import { Decompressor, gunzipped, hasZstd } from "../io/decompress";
import { Pacer } from "../io/pacer";
import { abandon } from "../io/read-stream";
import type { Kind } from "../kinds";
import { LineDecoder } from "./line-decoder";
import { type ReadLinesOptions, type ReadSettings, readSettings } from "./options";
import { compressionOf, compressionSignatureSize } from "./signatures";
import { readSource } from "./sources";

/** Bounds the time between two progress reports, and between two looks at the signal. */
const step = 128 << 10;

function* stepsOf(chunk: Uint8Array, { signal }: ReadSettings): Generator<Uint8Array, void> {
  for (let at = 0, { length } = chunk; at < length; at += step) {
    signal?.throwIfAborted();
    yield stableBytesArgument(byteArrayArgument(chunk, "bytes").subarray(at, at + step), "bytes");
  }
}

export function linesOfBytes(given: Uint8Array, kind: Kind, options: ReadLinesOptions | undefined): Adoption {
  const settings = readSettings(options);
  const whole = compressionOf(bufferOf(given)) === "gzip" ? gunzipped(given) : given;
  const decoder = new LineDecoder(settings, kind);
  try {
    const totalBytes = whole.length;
    let bytes = 0;
    for (const part of stepsOf(whole, settings)) {
      bytes += part.length;
      decoder.feed(part);
      settings.onProgress?.({ bytes, totalBytes, lines: decoder.lines });
    }
    return decoder.finish();
  } finally {
    decoder.dispose();
  }
}

export async function linesOfSource(
  source: unknown,
  kind: Kind,
  options: ReadLinesOptions | undefined,
): Promise<Adoption> {
  if (options?.signal?.aborted) abandon(source);
  const settings = readSettings(options);
  const decoder = new LineDecoder(settings, kind);
  const pacer = new Pacer();
  const decode = async (chunk: Uint8Array): Promise<void> => {
    for (const part of stepsOf(chunk, settings)) {
      decoder.feed(part);
      if (pacer.isDue()) await pacer.pause();
    }
  };
  const input = new Unpacker(decode);
  let bytes = 0;
  const take = async (
    chunk: Uint8Array,
    totalBytes: number | undefined,
    next: (part: Uint8Array) => Promise<void>,
  ): Promise<void> => {
    for (const part of stepsOf(chunk, settings)) {
      bytes += part.length;
      await next(part);
      settings.onProgress?.({ bytes, totalBytes, lines: decoder.lines });
    }
  };
  try {
    await readSource(source, settings, {
      bytes: (chunk, totalBytes) => take(chunk, totalBytes, (part) => input.write(part)),
      // Strings go through UTF-16, whose decoder joins a surrogate pair that two chunks share.
      async text(chunk) {
        decoder.expectStrings();
        for (let at = 0; at < chunk.length; at += step / 2)
          await take(Buffer.from(chunk.slice(at, at + step / 2), "utf16le"), undefined, decode);
      },
    });
    await unlessAborted(input.end(), settings.signal);
    return decoder.finish();
  } finally {
    input.dispose();
    decoder.dispose();
  }
}

/** Passes bytes on, decompressed if their start says that they are compressed. */
class Unpacker {
  readonly #consume: (bytes: Uint8Array) => Promise<void>;
  /** Undefined once there were enough to tell. */
  #head: Buffer | undefined = Buffer.alloc(0);
  #decompressor: Decompressor | undefined;

  constructor(consume: (bytes: Uint8Array) => Promise<void>) {
    this.#consume = consume;
  }

  async write(bytes: Uint8Array): Promise<void> {
    if (this.#head === undefined) return this.#decompressor?.write(bytes) ?? this.#consume(bytes);
    this.#head = Buffer.concat([this.#head, bytes]);
    if (this.#head.length >= compressionSignatureSize) await this.#start(this.#head);
  }

  async end(): Promise<void> {
    if (this.#head !== undefined) await this.#start(this.#head);
    await this.#decompressor?.end();
  }

  dispose(): void {
    this.#decompressor?.dispose();
  }

  #start(head: Buffer): Promise<void> {
    const format = compressionOf(head);
    if (format === "gzip" || (format === "zstd" && hasZstd))
      this.#decompressor = new Decompressor(format, this.#consume);
    this.#head = undefined;
    return this.write(head);
  }
}
