import type { VecHandle } from "../../binding";
import { byteArrayArgument, flagArgument, stableBytesArgument } from "../../checks/arguments";
import { wrongType } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { unlessAborted } from "../io/abort";
import { Pacer } from "../io/pacer";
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
const step = 256 << 10;

/** One read, from any source. */
class Reading {
  readonly signal: AbortSignal | undefined;
  readonly #onProgress: ProgressOptions["onProgress"];
  readonly #settings: DecoderSettings;
  #decoder: LineDecoder | undefined;
  #ofStrings = false;
  #bytes = 0;

  constructor(given: ReadLinesOptions | undefined) {
    const options = optionsArgument(given, ["encoding", "lossy", "skipEmpty", "signal", "onProgress"]);
    const { encoding, lossy, skipEmpty } = options;
    ({ signal: this.signal, onProgress: this.#onProgress } = progressOptions(options));
    this.#settings = {
      encoding: encodingArgument(encoding, "options.encoding"),
      lossy: flagArgument(lossy, "options.lossy"),
      skipEmpty: flagArgument(skipEmpty, "options.skipEmpty"),
    };
  }

  /** Yields after each step. */
  *feed(chunk: Uint8Array, totalBytes: number | undefined): Generator<void, void> {
    this.#decoder ??= new LineDecoder(this.#settings);
    const { length } = chunk;
    for (let at = 0; at < length; at += step) {
      this.signal?.throwIfAborted();
      const part = stableBytesArgument(byteArrayArgument(chunk, "bytes").subarray(at, at + step), "bytes");
      this.#decoder.feed(part);
      this.#bytes += part.length;
      this.#onProgress?.({ bytes: this.#bytes, totalBytes, lines: this.#decoder.lines });
      yield;
    }
  }

  /** Strings go through UTF-16, whose decoder joins a surrogate pair that two chunks share. */
  *feedFromStream(chunk: unknown): Generator<void, void> {
    if (this.#decoder === undefined && typeof chunk === "string") {
      this.#ofStrings = true;
      this.#settings.encoding = "utf-16le";
    }
    if (!this.#ofStrings)
      return yield* this.feed(byteArrayArgument(chunk, "a chunk of the stream"), undefined);
    if (typeof chunk !== "string")
      throw wrongType("a chunk of the stream", "a string, like the first", chunk);
    for (let at = 0; at === 0 || at < chunk.length; at += step / 2) {
      yield* this.feed(Buffer.from(chunk.slice(at, at + step / 2), "utf16le"), undefined);
    }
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
    for (const _ of reading.feed(bytes, bytes.length));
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
  const pacer = new Pacer();
  const run = async (steps: Iterable<void>): Promise<void> => {
    for (const _ of steps) if (pacer.isDue()) await pacer.pause();
  };
  try {
    if (isPath(source)) {
      const read = readFileInChunks(source, 1 << 20, (chunk, size) => run(reading.feed(chunk, size)));
      await unlessAborted(read, reading.signal);
    } else if (isAsyncIterable(source)) {
      await readStream(source, reading.signal, (chunk) => run(reading.feedFromStream(chunk)));
    } else {
      throw wrongType("source", "a path or a readable stream", source);
    }
    return reading.finish();
  } finally {
    reading.dispose();
  }
}
