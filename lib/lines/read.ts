// One read, from any sources into any collection: source, decompressor, decoder, and the addon's reader.

import { gunzipInPieces } from "../io/gunzip-now";
import type { Store } from "../store/store";
import { bufferOf } from "../values/cell/buffer-of";
import { LineDecoder } from "./line-decoder";
import type { AnyReadOptions } from "./options";
import { pour, stepsOf } from "./pour";
import { fullBacklog, Pump } from "./pump";
import { Reading } from "./reading";
import { readSettings } from "./settings";
import { compressionOf } from "./signatures";
import { located, type Origin, SourceList } from "./source-list";
import type { StoreTarget, Target } from "./targets";

export function linesOfBytes(
  given: Uint8Array,
  target: StoreTarget,
  options: AnyReadOptions | undefined,
): Store {
  const settings = readSettings(options, target);
  const reading = new Reading(settings, target);
  const decoder = new LineDecoder(reading, { source: given, hasSequel: false });
  const totalBytes = given.length;
  const take = (chunk: Uint8Array): void => {
    for (const part of stepsOf(chunk, settings.signal)) {
      if (!decoder.feed(part)) {
        decoder.cutShort().readNow(false);
        throw reading.overLimit();
      }
      if (!reading.hasUnpacked) reading.bytes += part.length;
      decoder.noteProgress(totalBytes);
      if (decoder.reader !== undefined && decoder.reader.backlog >= fullBacklog)
        decoder.reader.readNow(false);
    }
  };
  try {
    reading.hasUnpacked = compressionOf(bufferOf(given)) === "gzip";
    if (reading.hasUnpacked) {
      for (const [piece, bytes] of gunzipInPieces(given)) {
        reading.bytes = bytes;
        piece.length > 0 ? take(piece) : decoder.noteProgress(totalBytes);
      }
    } else take(given);
    decoder.end().endNow();
    settings.signal?.throwIfAborted();
    return target.finishNow(reading.handle, settings);
  } catch (error) {
    throw reading.explained(error);
  } finally {
    reading.dispose();
  }
}

/** `source` is one, or an array of them. */
export async function linesOfSource<Result>(
  source: unknown,
  target: Target<Result>,
  options: AnyReadOptions | undefined,
): Promise<Result> {
  const sources = new SourceList(source);
  if (options?.signal?.aborted) sources.abandon();
  const settings = readSettings(options, target);
  const reading = new Reading(settings, target);
  try {
    await sources.forEach(settings.onProgress !== undefined, (origin) => readOne(reading, origin));
    return await target.finish(reading.handle, settings, reading.entries);
  } catch (error) {
    throw reading.explained(error);
  } finally {
    reading.dispose();
  }
}

async function readOne(reading: Reading, origin: Origin): Promise<void> {
  const decoder = new LineDecoder(reading, origin);
  const pump = new Pump(reading.settings.signal);
  try {
    let isWhole: boolean;
    try {
      isWhole = await pour(origin, reading, decoder, pump);
    } finally {
      // A fault in the lines that had come is earlier than one of the source.
      await pump.drain();
    }
    if (isWhole) return await decoder.end().end(pump.signal);
    await decoder.cutShort().read(false, pump.signal);
    throw reading.overLimit();
  } catch (error) {
    throw reading.isCallers(error) ? error : located(reading.explained(error), origin);
  } finally {
    pump.dispose();
  }
}
