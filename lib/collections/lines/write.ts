import { pipeline } from "node:stream/promises";
import { WritableStream } from "node:stream/web";
import { native, type VecHandle } from "../../binding";
import { flagArgument } from "../../checks/arguments";
import { codedError, wrongType } from "../../checks/errors";
import { optionsArgument } from "../../checks/options";
import { inBackground } from "../io/background";
import { chunksOf } from "../io/chunks";
import { paced } from "../io/pacer";
import { isPath } from "../io/read-file";
import { replaceFile } from "../io/replace-file";
import { type ProgressOptions, progressOptionNames, progressOptions } from "./progress";

/** Options for `writeLines`. */
export interface WriteLinesOptions extends ProgressOptions {
  /** Whether to end a stream afterwards. The default is true, except for standard output and error. */
  end?: boolean;
}

export async function writeLines(
  vec: VecHandle,
  destination: unknown,
  given: WriteLinesOptions | undefined,
): Promise<void> {
  const options = optionsArgument(given, ["end", ...progressOptionNames]);
  const { end } = options;
  const isStandard = destination === process.stdout || destination === process.stderr;
  const ends = end === undefined ? !isStandard : flagArgument(end, "options.end");
  const progress = progressOptions(options);
  if (!isPath(destination) && !isWritable(destination)) {
    throw wrongType("destination", "a path or a writable stream", destination);
  }
  const frozen = native.clone(vec);
  try {
    const { signal, onProgress } = progress;
    refuseNonLine(frozen, await inBackground((stop) => native.vecFindNonLine(frozen, stop), signal));
    const textSize = onProgress ? await inBackground((stop) => native.totalSize(frozen, stop), signal) : 0;
    const chunks = linesOf(frozen, textSize, progress);
    if (isPath(destination)) await replaceFile(destination, chunks, signal);
    else await pipeline(paced(chunks), destination, { end: ends, signal });
  } catch (error) {
    progress.signal?.throwIfAborted();
    throw error;
  } finally {
    native.dispose(frozen);
  }
}

function isWritable(value: unknown): value is NodeJS.WritableStream {
  const stream = value as Partial<NodeJS.WritableStream> | null | undefined;
  return (
    value instanceof WritableStream ||
    (typeof stream?.write === "function" && typeof stream.on === "function")
  );
}

function refuseNonLine(vec: VecHandle, index: number): void {
  if (index < 0) return;
  const problem = native.vecIndexOfNull(vec, index) === index ? "is null" : "holds a line break";
  throw codedError("ERR_NOT_A_LINE", `entry ${index} ${problem}, so it cannot be written as a line`, {
    line: index + 1,
  });
}

function* linesOf(
  vec: VecHandle,
  textSize: number,
  { onProgress, signal }: ProgressOptions,
): Generator<Uint8Array, void> {
  // A reader drops one U+FEFF from the start of a file, so a first line that begins with one needs another.
  const mark = Buffer.from(native.vecStartsWithMark(vec) ? "\ufeff" : "");
  if (mark.length > 0) yield mark;
  let bytes = mark.length;
  const totalBytes = bytes + textSize + native.vecLength(vec);
  const writer = native.lineWriterCreate();
  for (const chunk of chunksOf((out) => native.lineWriterWrite(writer, vec, out))) {
    yield chunk;
    bytes += chunk.length;
    onProgress?.({ bytes, totalBytes, lines: native.lineWriterLines(writer) });
    signal?.throwIfAborted();
  }
}
