import { Readable } from "node:stream";
import { unlessAborted } from "./abort";

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as Partial<AsyncIterable<unknown>> | null)?.[Symbol.asyncIterator] === "function";
}

/** Passes each chunk of `stream` to `consume`, and closes the stream if that throws or `signal` aborts. */
export async function readStream(
  stream: AsyncIterable<unknown>,
  signal: AbortSignal | undefined,
  consume: (chunk: unknown) => Promise<void> | void,
): Promise<void> {
  const chunks = stream[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await unlessAborted(chunks.next(), signal);
      if (done) return;
      const consuming = consume(value);
      if (consuming !== undefined) await consuming;
    }
  } catch (error) {
    // `return` queues behind a `next` that may never settle, so it is not awaited.
    if (stream instanceof Readable) stream.destroy();
    Promise.resolve(chunks.return?.()).catch(() => {});
    throw error;
  }
}
