// Takes one source, through its decompressor if it has one, to the decoder.
import { byteArrayArgument, stableBytesArgument } from "../checks/arguments";
import { unlessAborted } from "../io/abort";
import { Pacer } from "../io/pacer";
import type { LineDecoder } from "./line-decoder";
import type { Pump } from "./pump";
import type { Reading } from "./reading";
import type { Origin } from "./source-list";
import { readSource } from "./sources";
import { Unpacker } from "./unpacker";

/** Bounds the time between two progress reports, and between two looks at the signal. */
const step = 128 << 10;

/** Thrown to close the source. */
const overLimit = Symbol("over the limit");

export function* stepsOf(chunk: Uint8Array, signal: AbortSignal | undefined): Generator<Uint8Array, void> {
  for (let at = 0, { length } = chunk; at < length; at += step) {
    signal?.throwIfAborted();
    yield stableBytesArgument(byteArrayArgument(chunk, "bytes").subarray(at, at + step), "bytes");
  }
}

/** False if it stopped at `maxBytes`. */
export async function pour(
  origin: Origin,
  reading: Reading,
  decoder: LineDecoder,
  pump: Pump,
): Promise<boolean> {
  const { signal } = pump;
  const pacer = new Pacer();
  const start = reading.bytes;
  let totalBytes: number | undefined;
  const setSize = (size: number | undefined): void => {
    totalBytes = origin.name === undefined ? size : origin.totalBytes;
  };
  const decode = async (chunk: Uint8Array): Promise<void> => {
    reading.hasUnpacked ||= input.isPacked;
    for (const part of stepsOf(chunk, signal)) {
      if (!decoder.feed(part)) throw overLimit;
      if (input.isPacked) decoder.noteProgress(totalBytes);
      await pump.push(decoder.reader);
      if (pacer.isDue()) await pacer.pause();
    }
  };
  const input = new Unpacker(decode);
  const take = async (chunk: Uint8Array, next: (part: Uint8Array) => Promise<void>): Promise<void> => {
    for (const part of stepsOf(chunk, signal)) {
      reading.bytes += part.length;
      await next(part);
      signal.throwIfAborted();
      decoder.noteProgress(totalBytes);
      pump.push(decoder.reader);
    }
  };
  try {
    await readSource(
      origin.source,
      { ...reading.settings, signal },
      {
        bytes(chunk, size) {
          setSize(size);
          return take(chunk, (part) => input.write(part));
        },
        // Strings go through UTF-16, whose decoder joins a surrogate pair that two chunks share.
        async text(chunk) {
          decoder.expectStrings();
          for (let at = 0; at < chunk.length; at += step / 2)
            await take(Buffer.from(chunk.slice(at, at + step / 2), "utf16le"), decode);
        },
        async file(descriptor, size) {
          const reader = input.isPacked ? undefined : decoder.directReader;
          if (reader !== undefined) {
            await pump.drain();
            await reader.readFile(descriptor, size, totalBytes, signal);
          }
          return reading.bytes - start;
        },
      },
    );
    await unlessAborted(input.end(), signal);
    return true;
  } catch (error) {
    if (error === overLimit) return false;
    throw error;
  } finally {
    input.dispose();
  }
}
