import { pipeline as connect, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import { native, type VecHandle } from "../../binding";
import { choiceArgument, flagArgument } from "../../checks/arguments";
import { codedError, wrongType } from "../../checks/errors";
import { keepsOldFile, optionsArgument } from "../../checks/options";
import { inBackground } from "../../io/background";
import { chunksOf } from "../../io/chunks";
import { paced } from "../../io/pacer";
import { type ProgressOptions, progressOptionNames, progressOptions } from "../../io/progress";
import { isPath } from "../../io/read-file";
import { replaceFile } from "../../io/replace-file";
import { Turn } from "../../io/turn";
import { isWritable, writeStream } from "../../io/write-stream";
import { delimiterArgument } from "./options";

/** Options for `writeLines`. */
export interface WriteLinesOptions extends ProgressOptions {
  /** Whether to end a stream afterwards. The default is true, except for standard output and error. */
  end?: boolean;
  /** One ASCII character to put after each entry instead of LF, such as `"\0"`. */
  delimiter?: string;
  /** Compresses the lines. Progress counts them as they are before that. */
  compress?: "gzip";
}

export async function writeLines(
  vec: VecHandle,
  destination: unknown,
  given: WriteLinesOptions | undefined,
): Promise<void> {
  const options = optionsArgument(
    given,
    ["end", "delimiter", "compress", ...progressOptionNames],
    "options",
    keepsOldFile,
  );
  const { end, compress } = options;
  const delimiter = delimiterArgument(options.delimiter);
  if (compress !== undefined) choiceArgument(compress, "options.compress", ["gzip"]);
  const isStandard = destination === process.stdout || destination === process.stderr;
  const ends = end === undefined ? !isStandard : flagArgument(end, "options.end");
  const progress = progressOptions(options);
  if (!isPath(destination) && !isWritable(destination)) {
    throw wrongType("destination", "a path or a writable stream", destination);
  }
  const frozen = native.clone(vec);
  const { signal, onProgress } = progress;
  const checkedChunks = async (): Promise<AsyncIterable<Uint8Array>> => {
    refuseNonLine(
      frozen,
      delimiter,
      await inBackground((stop) => native.vecFindNonLine(frozen, delimiter, stop), signal),
    );
    const textSize = onProgress ? await inBackground((stop) => native.totalSize(frozen, stop), signal) : 0;
    const lines = paced(linesOf(frozen, delimiter, textSize, progress));
    return compress === undefined ? lines : gzipped(lines);
  };
  try {
    if (isPath(destination))
      await Turn.during(destination, async (turn) => replaceFile(turn, await checkedChunks(), signal));
    else await writeStream(await checkedChunks(), destination, ends, signal);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    native.dispose(frozen);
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

function refuseNonLine(vec: VecHandle, delimiter: number, index: number): void {
  if (index < 0) return;
  const problem =
    native.vecIndexOfNull(vec, index) === index
      ? "is null"
      : `holds ${delimiter < 0 ? "a line break" : "the delimiter"}`;
  throw codedError("ERR_NOT_A_LINE", `entry ${index} ${problem}, so it cannot be written as a line`, {
    line: index + 1,
  });
}

function* linesOf(
  vec: VecHandle,
  delimiter: number,
  textSize: number,
  { onProgress, signal }: ProgressOptions,
): Generator<Uint8Array, void> {
  // A reader drops one U+FEFF from the start of a file, so a first line that begins with one needs another.
  const mark = Buffer.from(native.vecStartsWithMark(vec) ? "\ufeff" : "");
  if (mark.length > 0) yield mark;
  let bytes = mark.length;
  const totalBytes = bytes + textSize + native.vecLength(vec);
  const writer = native.lineWriterCreate(delimiter);
  for (const chunk of chunksOf((out) => native.lineWriterWrite(writer, vec, out))) {
    yield chunk;
    bytes += chunk.length;
    onProgress?.({ bytes, totalBytes, lines: native.lineWriterLines(writer) });
    signal?.throwIfAborted();
  }
}
