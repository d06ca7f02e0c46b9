// Everything that lines can be read from.
import type { FileHandle } from "node:fs/promises";
import type { Interface } from "node:readline";
import { isAnyArrayBuffer, isUint8Array } from "node:util/types";
import { byteArrayArgument, stableBytesArgument } from "../checks/arguments";
import { codedError, describe, wrongType } from "../checks/errors";
import type { FilePath } from "../io/read-file";
import { abortable, isAsyncIterable, isSpent } from "../io/read-stream";
import { withoutNul } from "../values/ffi/cstr";
import { utf8Of } from "../values/text/transcoder";
import { hasEnding } from "./settings";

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

/** The bytes of a source. A chunk is valid until the next. */
export interface Input {
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
  size?: number;
  /** Whether they are the UTF-8 of strings. The first chunk settles it. */
  isOfStrings?: boolean;
}

/** Bounds the time between two progress reports, and between two looks at the signal. */
const step = 128 << 10;

/** `chunk` may be the caller's, and shrink or be shared with a thread that writes to it. */
export function* stepsOf(chunk: Uint8Array): Generator<Uint8Array, void> {
  for (let at = 0, { length } = chunk; at < length; at += step)
    yield stableBytesArgument(byteArrayArgument(chunk, "bytes").subarray(at, at + step), "bytes");
}

export function isFileHandle(source: unknown): source is FileHandle {
  return (
    typeof Object(source).fd === "number" &&
    typeof Object(source).read === "function" &&
    !isAsyncIterable(source)
  );
}

/** Node has three such classes, and does not export that of `fileHandle.readLines()`. */
export function isReadline(source: unknown): source is Interface {
  return isAsyncIterable(source) && typeof (source as Partial<Interface>).setPrompt === "function";
}

/** For any source but a file. An abort closes it. */
export function inputOf(source: unknown, delimiter: number, signal: AbortSignal): Input {
  const like = Object(source) as Partial<Blob & Response>;
  if (isUint8Array(source)) {
    const bytes = byteArrayArgument(withoutNul(source), "source");
    return { chunks: [bytes], size: bytes.length };
  }
  if (isReadline(source)) return inputOfStream(batchesOf(source, delimiter, signal), delimiter, signal);
  if (isAsyncIterable(source)) return inputOfStream(source, delimiter, signal);
  if (typeof like.stream === "function" && typeof like.size === "number")
    return inputOfStream(like.stream(), delimiter, signal, like.size);
  if (typeof like.ok !== "boolean" || !("body" in like)) {
    const kinds = "a path, a FileHandle, a Blob, a Response, a Uint8Array or a readable stream";
    throw wrongType("source", `${kinds}, or an array of those`, source);
  }
  if (!like.ok)
    throw codedError(
      "ERR_NOT_TEXT",
      `the Response has status ${describe(like.status)}, so it is not the list`,
    );
  if (like.bodyUsed) throw unusable("the body of the Response has been read already");
  return like.body === null ? { chunks: [] } : inputOfStream(like.body, delimiter, signal);
}

function unusable(problem: string): Error {
  return codedError("ERR_INVALID_ARG_TYPE", problem);
}

function inputOfStream(stream: unknown, delimiter: number, signal: AbortSignal, size?: number): Input {
  if (!isAsyncIterable(stream)) throw wrongType("the stream of source", "async iterable", stream);
  if (isSpent(stream)) throw unusable("the stream has been read to its end already");
  const items = abortable(stream, signal);
  const input: Input = { chunks: chunks(), size };
  return input;

  async function* chunks(): AsyncGenerator<Uint8Array, void> {
    let strings = 0;
    // A stream that decodes its own bytes cuts them anywhere, so its strings are never meant as entries.
    let isOneText = Boolean(Object(stream).readableEncoding);
    // The first half of a surrogate pair waits for the second.
    let half = "";
    for await (const item of items) {
      input.isOfStrings ??= typeof item === "string";
      if (!input.isOfStrings) {
        const bytes = isAnyArrayBuffer(item) ? new Uint8Array(item) : withoutNul(item);
        yield byteArrayArgument(bytes, "a chunk of the stream");
        continue;
      }
      if (typeof item !== "string")
        throw wrongType("a chunk of the stream", "a string, like the first", item);
      if (item !== "") strings++;
      isOneText ||= hasEnding(item, delimiter);
      for (let at = 0; at < item.length; at += step) {
        const text = half + item.slice(at, at + step);
        half = text.charCodeAt(text.length - 1) >> 10 === 0xd800 >> 10 ? text.slice(-1) : "";
        yield utf8Of(text.slice(0, text.length - half.length));
      }
    }
    if (strings > 1 && !isOneText)
      throw unusable("no string of the stream has a line ending; for an entry from each, use fromAsync");
    yield utf8Of(half);
  }
}

/** Its items are lines without their endings. They are passed on many at a time. */
async function* batchesOf(
  lines: Interface,
  delimiter: number,
  signal: AbortSignal,
): AsyncGenerator<string, void> {
  // It would never give a line, or end.
  if (Object(lines).closed === true)
    throw unusable("the readline.Interface has closed; pass it on as soon as it is made");
  const ending = delimiter < 0 ? "\n" : String.fromCharCode(delimiter);
  let batch = "";
  for await (const line of abortable(lines, signal)) {
    batch += line + ending;
    if (batch.length < 1 << 14) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}
