import { pipeline as connect, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { type Handle, native, type VecHandle } from "../binding";
import { choiceArgument, flagArgument } from "../checks/arguments";
import { codedError, wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";
import { inBackground } from "../io/background";
import { chunksOf } from "../io/chunks";
import { paced } from "../io/pacer";
import { type ProgressOptions, progressOptionNames, progressOptions } from "../io/progress";
import { type FilePath, isPath } from "../io/read-file";
import { replaceFile } from "../io/replace-file";
import { isWritable, writeStream } from "../io/write-stream";
import { kinds } from "../store/kinds";
import type { Store } from "../store/store";
import { delimiterArgument } from "./settings";

/** Options for `writeLines`. */
export interface WriteLinesOptions extends ProgressOptions {
  /** Whether to end a stream afterwards. The default is true, except for standard output and error. */
  end?: boolean;
  /** One ASCII character to put after each entry instead of LF, such as `"\0"`. */
  delimiter?: string;
  /** Compresses the lines. Progress counts them as they are before that. */
  compress?: "gzip";
}

/** Where `writeLines` can write. */
export type LineDestination = FilePath | NodeJS.WritableStream | WritableStream<Uint8Array>;

/** Writes the keys of any store but a map's. */
export async function writeLines(
  store: Store,
  destination: unknown,
  given: WriteLinesOptions | undefined,
): Promise<void> {
  store.readableText("writeLines");
  const options = optionsArgument(given, ["end", "delimiter", "compress", ...progressOptionNames]);
  const { end, compress } = options;
  const delimiter = delimiterArgument(options.delimiter);
  if (compress !== undefined) choiceArgument(compress, "options.compress", ["gzip"]);
  const isStandard = destination === process.stdout || destination === process.stderr;
  const ends = end === undefined ? !isStandard : flagArgument(end, "options.end");
  const progress = progressOptions(options);
  if (!isPath(destination) && !isWritable(destination)) {
    throw wrongType("destination", "a path or a writable stream", destination);
  }
  if (isPath(destination) && end === false)
    throw wrongType("destination", "a stream, since options.end is false", destination);
  const { kind } = store;
  let strings = native.clone(store.readable<Handle>());
  const { signal, onProgress } = progress;
  const checkedChunks = async (): Promise<AsyncIterable<Uint8Array>> => {
    if (kind === kinds.set || kind === kinds.interner) {
      const table = strings;
      strings = await inBackground((stop) => native.vecOfKeys(table, stop), signal);
      native.dispose(table);
    }
    const index = await inBackground((stop) => native.findNonLine(strings, delimiter, stop), signal);
    if (index >= 0) {
      const isNull =
        kind === kinds.nullableVec && native.vecIndexOfNull(strings as VecHandle, index) === index;
      throw notALine(index, isNull ? "is null" : `holds ${delimiter < 0 ? "a line break" : "the delimiter"}`);
    }
    const textSize = onProgress ? await inBackground((stop) => native.totalSize(strings, stop), signal) : 0;
    const lines = paced(linesOf(strings, delimiter, textSize, progress));
    return compress === undefined ? lines : gzipped(lines);
  };
  try {
    if (isPath(destination)) await replaceFile(destination, checkedChunks(), { signal });
    else await writeStream(await checkedChunks(), destination, ends, signal);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    native.dispose(strings);
  }
}

async function* gzipped(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  // An error reaches the reader of the last stream.
  yield* connect(
    Readable.from(chunks, { objectMode: false }),
    createGzip({ chunkSize: 256 << 10 }),
    () => {},
  );
}

function notALine(index: number, problem: string): Error {
  return codedError("ERR_NOT_A_LINE", `entry ${index} ${problem}, so it cannot be written as a line`, {
    line: index + 1,
  });
}

function* linesOf(
  strings: Handle,
  delimiter: number,
  textSize: number,
  { onProgress, signal }: ProgressOptions,
): Generator<Uint8Array, void> {
  let bytes = 0;
  const totalBytes = textSize + native.entryCount(strings);
  const writer = native.lineWriterCreate(strings, delimiter);
  try {
    for (const chunk of chunksOf((out) => native.lineWriterWrite(writer, out))) {
      yield chunk;
      bytes += chunk.length;
      // The writer adds a byte-order mark to each line that starts with one.
      onProgress?.({ bytes, totalBytes: Math.max(totalBytes, bytes), lines: native.lineWriterLines(writer) });
      signal?.throwIfAborted();
    }
  } finally {
    native.dispose(writer);
  }
}
