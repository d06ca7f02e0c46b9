import type { VecHandle } from "../../binding";
import {
  byteArrayArgument,
  flagArgument,
  optionsArgument,
  stableBytesArgument,
} from "../../checks/arguments";
import { wrongType } from "../../checks/errors";
import { unlessAborted } from "../io/abort";
import { isPath, readFileInChunks } from "../io/read-file";
import { isAsyncIterable, readStream } from "../io/read-stream";
import { encodingArgument } from "./encoding";
import { type DecoderSettings, LineDecoder } from "./line-decoder";
import { type ProgressOptions, progressOptions } from "./progress";

/** Options for `readLines` and `fromLines`. */
export interface ReadLinesOptions extends ProgressOptions {
  /** Any label that `TextDecoder` knows. The default is UTF-8, and a byte-order mark overrides it. */
  encoding?: string;
  /** Puts U+FFFD for bytes that are invalid in the encoding, instead of throwing. */
  lossy?: boolean;
  /** Leaves out lines of no bytes. */
  skipEmpty?: boolean;
}

/** Bounds the time between two progress reports, and between two looks at the signal. */
const step = 1 << 20;

/** One read, from any source. */
class Reading {
  readonly signal: AbortSignal | undefined;
  readonly #onProgress: ProgressOptions["onProgress"];
  readonly #settings: DecoderSettings;
  #decoder: LineDecoder | undefined;
  #ofStrings = false;
  #bytes = 0;

  constructor(options: ReadLinesOptions | undefined) {
    const { encoding, lossy, skipEmpty } = optionsArgument(options);
    ({ signal: this.signal, onProgress: this.#onProgress } = progressOptions(options));
    this.#settings = {
      encoding: encodingArgument(encoding, "options.encoding"),
      lossy: flagArgument(lossy, "options.lossy"),
      skipEmpty: flagArgument(skipEmpty, "options.skipEmpty"),
    };
  }

  feed(chunk: Uint8Array, totalBytes: number | undefined): void {
    this.#decoder ??= new LineDecoder(this.#settings);
    const { length } = chunk;
    for (let at = 0; at < length; at += step) {
      this.signal?.throwIfAborted();
      const part = stableBytesArgument(byteArrayArgument(chunk, "bytes").subarray(at, at + step), "bytes");
      this.#decoder.feed(part);
      this.#bytes += part.length;
      this.#onProgress?.({ bytes: this.#bytes, totalBytes, lines: this.#decoder.lines });
    }
  }

  /** Strings go through UTF-16, whose decoder joins a surrogate pair that two chunks share. */
  feedFromStream(chunk: unknown): void {
    if (this.#decoder === undefined && typeof chunk === "string") {
      this.#ofStrings = true;
      this.#settings.encoding = "utf-16le";
    }
    if (!this.#ofStrings) this.feed(byteArrayArgument(chunk, "a chunk of the stream"), undefined);
    else if (typeof chunk === "string") this.feed(Buffer.from(chunk, "utf16le"), undefined);
    else throw wrongType("a chunk of the stream", "a string, like the first", chunk);
  }

  finish(): VecHandle {
    this.signal?.throwIfAborted();
    this.#decoder ??= new LineDecoder(this.#settings);
    return this.#decoder.finish();
  }

  dispose(): void {
    this.#decoder?.dispose();
  }
}

export function linesOfBytes(bytes: Uint8Array, options: ReadLinesOptions | undefined): VecHandle {
  const reading = new Reading(options);
  try {
    reading.feed(bytes, bytes.length);
    return reading.finish();
  } finally {
    reading.dispose();
  }
}

export async function linesOfSource(
  source: unknown,
  options: ReadLinesOptions | undefined,
): Promise<VecHandle> {
  const reading = new Reading(options);
  try {
    if (isPath(source)) {
      const read = readFileInChunks(source, (chunk, size) => reading.feed(chunk, size));
      await unlessAborted(read, reading.signal);
    } else if (isAsyncIterable(source)) {
      await readStream(source, reading.signal, (chunk) => reading.feedFromStream(chunk));
    } else {
      throw wrongType("source", "a path or a readable stream", source);
    }
    return reading.finish();
  } finally {
    reading.dispose();
  }
}
