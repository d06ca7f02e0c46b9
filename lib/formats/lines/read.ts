// One read, from any source into any collection: source, decompressor, decoder, and the addon's reader.
import { bufferOf } from "../../cell/buffer-of";
import { byteArrayArgument, stableBytesArgument } from "../../checks/arguments";
import { unlessAborted } from "../../io/abort";
import { gunzipped } from "../../io/decompress";
import { Pacer } from "../../io/pacer";
import { abandon } from "../../io/read-stream";
import type { Store } from "../../store/store";
import { LineDecoder } from "./line-decoder";
import { type ReadLinesOptions, type ReadSettings, readSettings } from "./options";
import { compressionOf } from "./signatures";
import { readSource } from "./sources";
import type { Target } from "./targets";
import { Unpacker } from "./unpacker";

/** Bounds the time between two progress reports, and between two looks at the signal. */
const step = 128 << 10;

function* stepsOf(chunk: Uint8Array, { signal }: ReadSettings): Generator<Uint8Array, void> {
  for (let at = 0, { length } = chunk; at < length; at += step) {
    signal?.throwIfAborted();
    yield stableBytesArgument(byteArrayArgument(chunk, "bytes").subarray(at, at + step), "bytes");
  }
}

export function linesOfBytes(
  given: Uint8Array,
  target: Target,
  options: ReadLinesOptions | undefined,
): Store {
  const settings = readSettings(options);
  const whole = compressionOf(bufferOf(given)) === "gzip" ? gunzipped(given) : given;
  const decoder = new LineDecoder(settings, target);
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
  target: Target,
  options: ReadLinesOptions | undefined,
): Promise<Store> {
  if (options?.signal?.aborted) abandon(source);
  const settings = readSettings(options);
  const decoder = new LineDecoder(settings, target);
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
