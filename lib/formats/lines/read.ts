// One read, from any source into any collection: source, decompressor, decoder, and the addon's reader.
import { bufferOf } from "../../cell/buffer-of";
import { byteArrayArgument, stableBytesArgument } from "../../checks/arguments";
import { unlessAborted } from "../../io/abort";
import { gunzipped } from "../../io/decompress";
import { Pacer } from "../../io/pacer";
import { abandon } from "../../io/read-stream";
import type { Store } from "../../store/store";
import { LineDecoder } from "./line-decoder";
import { type AnyReadOptions, type ReadSettings, readSettings } from "./options";
import { fullBacklog, Pump } from "./pump";
import { compressionOf } from "./signatures";
import { readSource } from "./sources";
import type { Target } from "./targets";
import { Unpacker } from "./unpacker";

/** Bounds the time between two progress reports, and between two looks at the signal. */
const step = 128 << 10;

function* stepsOf(chunk: Uint8Array, signal: AbortSignal | undefined): Generator<Uint8Array, void> {
  for (let at = 0, { length } = chunk; at < length; at += step) {
    signal?.throwIfAborted();
    yield stableBytesArgument(byteArrayArgument(chunk, "bytes").subarray(at, at + step), "bytes");
  }
}

export function linesOfBytes(given: Uint8Array, target: Target, options: AnyReadOptions | undefined): Store {
  const settings = readSettings(options, target);
  const whole = compressionOf(bufferOf(given)) === "gzip" ? gunzipped(given) : given;
  const decoder = new LineDecoder(settings, target);
  try {
    const totalBytes = whole.length;
    let bytes = 0;
    for (const part of stepsOf(whole, settings.signal)) {
      bytes += part.length;
      decoder.feed(part);
      decoder.noteProgress(bytes, totalBytes);
      if (decoder.reader !== undefined && decoder.reader.backlog >= fullBacklog)
        decoder.reader.readNow(false);
    }
    return decoder.end().finishNow();
  } finally {
    decoder.dispose();
  }
}

export async function linesOfSource(
  source: unknown,
  target: Target,
  options: AnyReadOptions | undefined,
): Promise<Store> {
  if (options?.signal?.aborted) abandon(source);
  const settings = readSettings(options, target);
  const decoder = new LineDecoder(settings, target);
  const pump = new Pump(settings.signal);
  try {
    try {
      await pour(source, settings, decoder, pump);
    } finally {
      // A fault in the lines that had come is earlier than one of the source.
      await pump.drain();
    }
    return await decoder.end().finish(pump.signal);
  } finally {
    pump.dispose();
    decoder.dispose();
  }
}

/** Takes all of a source to the decoder. */
async function pour(
  source: unknown,
  settings: ReadSettings,
  decoder: LineDecoder,
  pump: Pump,
): Promise<void> {
  const { signal } = pump;
  const pacer = new Pacer();
  const decode = async (chunk: Uint8Array): Promise<void> => {
    for (const part of stepsOf(chunk, signal)) {
      decoder.feed(part);
      await pump.push(decoder.reader);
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
    for (const part of stepsOf(chunk, signal)) {
      bytes += part.length;
      await next(part);
      signal.throwIfAborted();
      decoder.noteProgress(bytes, totalBytes);
      pump.push(decoder.reader);
    }
  };
  try {
    await readSource(
      source,
      { ...settings, signal },
      {
        bytes: (chunk, totalBytes) => take(chunk, totalBytes, (part) => input.write(part)),
        // Strings go through UTF-16, whose decoder joins a surrogate pair that two chunks share.
        async text(chunk) {
          decoder.expectStrings();
          for (let at = 0; at < chunk.length; at += step / 2)
            await take(Buffer.from(chunk.slice(at, at + step / 2), "utf16le"), undefined, decode);
        },
        async file(descriptor, size) {
          const reader = input.isPacked ? undefined : decoder.directReader;
          if (reader === undefined) return bytes;
          await pump.drain();
          bytes = await reader.readFile(descriptor, size, signal);
          return bytes;
        },
      },
    );
    await unlessAborted(input.end(), signal);
  } finally {
    input.dispose();
  }
}
