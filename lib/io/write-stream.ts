import { Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { codedError } from "../checks/errors";
import { unlessAborted } from "./abort";

type Destination = NodeJS.WritableStream | WritableStream<Uint8Array>;

export function isWritable(value: unknown): value is Destination {
  const stream = value as Partial<NodeJS.WritableStream> | null | undefined;
  return (
    value instanceof WritableStream ||
    [stream?.write, stream?.on, stream?.end].every((method) => typeof method === "function")
  );
}

/** Resolves once the stream has written all of `chunks`, whether or not it is to `end`. */
export async function writeStream(
  chunks: AsyncIterable<Uint8Array>,
  stream: Destination,
  end: boolean,
  signal: AbortSignal | undefined,
): Promise<void> {
  if (stream instanceof WritableStream)
    return unlessAborted(
      pipeline(chunks, stream as unknown as NodeJS.WritableStream, { end, signal }),
      signal,
    );
  if (Object(stream).writableEnded === true)
    throw codedError(
      "ERR_INVALID_ARG_TYPE",
      "the destination has been ended; to write to a stream again, pass { end: false } before",
    );
  if (end) return pipeline(chunks, stream, { signal });
  // `pipeline` resolves with writes still under way, and swallows their errors.
  const ignore = (): void => {};
  stream.on("error", ignore);
  await pipeline(chunks, stream, { end, signal });
  await unlessAborted(flushed(stream), signal);
  stream.off("error", ignore);
}

/** A stream that only passes data on has nothing to wait for: its reader may come later. */
function flushed(stream: NodeJS.WritableStream): Promise<void> {
  const { errored, writableLength } = Object(stream);
  if (errored) return Promise.reject(errored);
  if (!writableLength || stream instanceof Transform) return Promise.resolve();
  return new Promise((resolve, reject) => {
    stream.write(new Uint8Array(0), (error) => (error ? reject(Object(stream).errored ?? error) : resolve()));
  });
}
