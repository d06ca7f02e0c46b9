// One read, from any sources into any collection. The addon reads a large plain file of UTF-8 by its descriptor. All
// else goes through a pipeline: the source's chunks, a decompressor, a decoder, and the addon's reader.
import { stableBytesArgument } from "../checks/arguments";
import { decompressed, gunzipWithin } from "../io/decompress";
import { Pacer } from "../io/pacer";
import { isPath, type OpenFile, openFileOf, withOpenFile } from "../io/read-file";
import { peek } from "../io/read-stream";
import type { Store } from "../store/store";
import { bufferOf } from "../values/cell/buffer-of";
import { compressionOf, compressionSignatureSize, headSize, markOf } from "./first-bytes";
import { LineReader } from "./line-reader";
import type { AnyReadOptions } from "./options";
import { readSettings } from "./settings";
import { SourceList } from "./source-list";
import { type Input, inputOf, isFileHandle, stepsOf } from "./sources";
import type { StoreTarget, Target } from "./targets";

const fileChunkSize = 1 << 20;
const leastDirectSize = 256 << 10;

export function linesOfBytes(
  given: Uint8Array,
  target: StoreTarget,
  options: AnyReadOptions | undefined,
): Store {
  const settings = readSettings(options, target);
  const reader = new LineReader(settings, target.open(settings));
  try {
    reader.totalBytes = given.length;
    reader.hasUnpacked = compressionOf(bufferOf(given)) === "gzip";
    if (reader.hasUnpacked) reader.bytes = given.length;
    const bytes = reader.hasUnpacked
      ? gunzipWithin(bufferOf(stableBytesArgument(given, "bytes")), settings.maxBytes)
      : given;
    if (bytes === undefined) throw reader.overLimit();
    reader.start(bufferOf(bytes));
    reader.readChunksNow(reader.hasUnpacked ? stepsOf(bytes) : countedSteps(reader, bytes));
    return target.finishNow(reader.handle, settings);
  } catch (error) {
    throw reader.failure(error);
  } finally {
    reader.dispose();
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
  const reader = new LineReader(settings, target.open(settings));
  try {
    await sources.forEach(settings.onProgress !== undefined, async (origin) => {
      reader.origin = origin;
      reader.totalBytes = origin.totalBytes;
      await readSource(reader, origin.source);
      reader.origin = undefined;
    });
    return await target.finish(reader.handle, settings, reader.entries);
  } catch (error) {
    throw reader.failure(error);
  } finally {
    reader.dispose();
  }
}

async function readSource(reader: LineReader, source: unknown): Promise<void> {
  const { signal, settings } = reader;
  if (isFileHandle(source)) return readInput(reader, inputOfFile(await openFileOf(source, "source", signal)));
  if (!isPath(source)) return readInput(reader, inputOf(source, settings.delimiter, signal));
  // Some systems open these at the position of the descriptor that they name.
  const mayStartLater = /^(file:\/\/)?\/dev\/(stdin$|fd\/)/.test(String(source));
  return withOpenFile(source, signal, async (file) => {
    if (mayStartLater || !(await readPlainFile(reader, file))) await readInput(reader, inputOfFile(file));
  });
}

function inputOfFile(file: OpenFile): Input {
  return { chunks: file.chunks(fileChunkSize), size: file.regular?.size };
}

/** False if it is not a large plain file of UTF-8. */
async function readPlainFile(reader: LineReader, { regular, chunks }: OpenFile): Promise<boolean> {
  if (regular === undefined || regular.size < leastDirectSize) return false;
  const { buffer: head } = await regular.handle.read(Buffer.alloc(headSize), 0, headSize, 0);
  const encoding = markOf(head)?.encoding ?? reader.settings.encoding ?? "utf-8";
  if (encoding !== "utf-8" || compressionOf(head) !== undefined) return false;
  noteSize(reader, regular.size);
  reader.start(head);
  const offset = await reader.readFile(regular.handle.fd, regular.size);
  // It may have grown, or be longer than `maxBytes`.
  await reader.readChunks(counted(reader, chunks(fileChunkSize, offset)));
  return true;
}

async function readInput(reader: LineReader, input: Input): Promise<void> {
  noteSize(reader, input.size);
  const [start, raw] = await peek(counted(reader, input.chunks), compressionSignatureSize);
  const compression = input.isOfStrings ? undefined : compressionOf(start);
  const unpacked = compression && decompressed(compression, raw);
  reader.hasUnpacked ||= unpacked !== undefined;
  const [head, chunks] = await peek(unpacked ?? raw, headSize);
  reader.start(head, input.isOfStrings);
  await reader.readChunks(chunks);
}

/** An array of sources has a total of its own. */
function noteSize(reader: LineReader, size: number | undefined): void {
  if (reader.origin?.name === undefined) reader.totalBytes = size;
}

async function* counted(reader: LineReader, chunks: Input["chunks"]): AsyncGenerator<Uint8Array, void> {
  const pacer = new Pacer();
  for await (const chunk of chunks) {
    for (const step of countedSteps(reader, chunk)) yield step;
    // A source whose chunks are all ready would let no timer or I/O in.
    if (pacer.isDue()) await pacer.pause();
  }
}

function* countedSteps(reader: LineReader, chunk: Uint8Array): Generator<Uint8Array, void> {
  for (const step of stepsOf(chunk)) {
    reader.signal.throwIfAborted();
    reader.bytes += step.length;
    yield step;
  }
}
