// Everything that lines can be read from.
import type { FileHandle } from "node:fs/promises";
import type { Interface } from "node:readline";
import { isAnyArrayBuffer, isUint8Array } from "node:util/types";
import { byteArrayArgument } from "../checks/arguments";
import { codedError, describe, wrongType } from "../checks/errors";
import { warn } from "../checks/warnings";
import { unlessAborted } from "../io/abort";
import { type FilePath, isPath, readFileInChunks, readInChunks } from "../io/read-file";
import { isAsyncIterable, isSpent, readStream } from "../io/read-stream";
import { withoutNul } from "../values/ffi/cstr";
import { sampleSize } from "./encoding";
import { hasEnding, type ReadSettings } from "./settings";

/** A file, bytes, or a stream of bytes or of text. */
export type LineSource =
  | FilePath
  | FileHandle
  | Uint8Array
  | { readonly size: number; stream(): unknown }
  | { readonly ok: boolean; readonly status: number; readonly body: unknown }
  | AsyncIterable<Uint8Array | ArrayBuffer | string>;

/** One source, or several that are read in turn. */
export type LineSources = LineSource | readonly LineSource[];

/** A chunk is valid only during its call. */
export interface ChunkConsumer {
  bytes(chunk: Uint8Array, totalBytes?: number): Promise<void>;
  text(chunk: string): Promise<void>;
  /** May read on by itself in a file whose start it has had. Gives the offset from which it wants chunks again. */
  file(descriptor: number, size: number): Promise<number>;
}

const fileChunkSize = 1 << 20;
const leastDirectSize = 256 << 10;

export async function readSource(source: unknown, settings: ReadSettings, to: ChunkConsumer): Promise<void> {
  const { signal } = settings;
  const like = Object(source) as Partial<Blob & Response & FileHandle>;
  if (isPath(source))
    return readFileInChunks(source, fileChunkSize, signal, to.bytes, (file) =>
      readDirectly(file, source, to),
    );
  if (isUint8Array(source))
    return to.bytes(byteArrayArgument(withoutNul(source), "source"), withoutNul(source).length);
  if (isReadline(source)) return readItems(source, settings, to);
  if (isAsyncIterable(source)) return readChunks(source, settings, to);
  if (typeof like.fd === "number" && typeof like.read === "function")
    return unlessAborted(readInChunks(source as FileHandle, "source", fileChunkSize, to.bytes), signal);
  if (typeof like.stream === "function" && typeof like.size === "number")
    return readChunks(like.stream(), settings, to, like.size);
  if (typeof like.ok !== "boolean" || !("body" in like))
    throw wrongType(
      "source",
      "a path, a FileHandle, a Blob, a Response, a Uint8Array or a readable stream, or an array of those",
      source,
    );
  if (!like.ok)
    throw codedError(
      "ERR_NOT_TEXT",
      `the Response has status ${describe(like.status)}, so its body is not the list`,
    );
  if (like.bodyUsed)
    throw codedError("ERR_INVALID_ARG_TYPE", "the body of the Response has been read already");
  if (like.body !== null) return readChunks(like.body, settings, to);
}

/** Gives the offset to go on from, or null if nothing has been read. */
async function readDirectly(file: FileHandle, path: FilePath, to: ChunkConsumer): Promise<number | null> {
  const status = await file.stat();
  // Some systems open these at the position of the descriptor that they name.
  const mayStartLater = /^(file:\/\/)?\/dev\/(stdin$|fd\/)/.test(String(path));
  if (!status.isFile() || status.size < leastDirectSize || mayStartLater) return null;
  const { buffer, bytesRead } = await file.read(Buffer.alloc(sampleSize), 0, sampleSize, 0);
  await to.bytes(buffer.subarray(0, bytesRead), status.size);
  return to.file(file.fd, status.size);
}

/** Node has three such classes, and does not export that of `fileHandle.readLines()`. */
export function isReadline(source: unknown): source is Interface {
  return isAsyncIterable(source) && typeof (source as Partial<Interface>).setPrompt === "function";
}

async function readChunks(
  stream: unknown,
  { signal, delimiter }: ReadSettings,
  to: ChunkConsumer,
  totalBytes?: number,
): Promise<void> {
  if (!isAsyncIterable(stream)) throw wrongType("the stream of source", "async iterable", stream);
  if (isSpent(stream))
    throw codedError("ERR_INVALID_ARG_TYPE", "the stream has been read to its end already");
  let isText: boolean | undefined;
  let strings = 0;
  let hasAnyEnding = false;
  await readStream(stream, signal, (chunk) => {
    isText ??= typeof chunk === "string";
    if (!isText) {
      const bytes = isAnyArrayBuffer(chunk) ? new Uint8Array(chunk) : withoutNul(chunk);
      return to.bytes(byteArrayArgument(bytes, "a chunk of the stream"), totalBytes);
    }
    if (typeof chunk !== "string")
      throw wrongType("a chunk of the stream", "a string, like the first", chunk);
    strings += chunk === "" ? 0 : 1;
    hasAnyEnding ||= hasEnding(chunk, delimiter);
    return to.text(chunk);
  });
  if (strings > 1 && !hasAnyEnding)
    warn(
      "no string in the stream has a line ending, so they were joined into one line; for an entry from each, use fromAsync",
    );
}

/** The items are lines, without their endings. They are passed on many at a time. */
async function readItems(
  lines: Interface,
  { signal, delimiter }: ReadSettings,
  to: ChunkConsumer,
): Promise<void> {
  // It would never give a line, or end.
  if (Object(lines).closed === true)
    throw codedError(
      "ERR_INVALID_ARG_TYPE",
      "the readline.Interface has closed; pass it on as soon as it is made",
    );
  const ending = delimiter < 0 ? "\n" : String.fromCharCode(delimiter);
  let batch = "";
  await readStream(lines, signal, (line) => {
    batch += line + ending;
    if (batch.length < 1 << 14) return undefined;
    const full = batch;
    batch = "";
    return to.text(full);
  });
  await to.text(batch);
}
