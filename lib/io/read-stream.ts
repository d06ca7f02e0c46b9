import { isErrored, isReadable, Readable } from "node:stream";
import { ReadableStream } from "node:stream/web";

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof (value as Partial<AsyncIterable<unknown>> | null)?.[Symbol.asyncIterator] === "function";
}

/** Unlike the stream's own iterator, it can cancel while a read is waiting. */
function readerOf(stream: ReadableStream<unknown>): AsyncIterator<unknown> {
  const reader = stream.getReader();
  return {
    async next() {
      const result = await reader.read();
      if (result.done) reader.releaseLock();
      return result as IteratorResult<unknown>;
    },
    async return() {
      await reader.cancel().finally(() => reader.releaseLock());
      return { done: true, value: undefined };
    },
  };
}

/** Whether it has given all its data to someone else, so that it would pass for an empty one. */
export function isSpent(stream: unknown): boolean {
  if (stream instanceof Readable) return stream.readableEnded && stream.readableDidRead;
  if (!(stream instanceof ReadableStream)) return false;
  const web = stream as never;
  return Readable.isDisturbed(web) && isReadable(web) === false && !isErrored(web);
}

/** For a source that is not read at once. If it fails before that with no listener, it would end the process. */
export function holdBack(source: unknown): void {
  if (source instanceof Readable) source.on("error", () => {});
}

/** Closes a stream that will not be read after all. */
export function abandon(source: unknown): void {
  if (source instanceof Readable) source.on("error", () => {}).destroy();
  else if (source instanceof ReadableStream && !source.locked) source.cancel().catch(() => {});
}

/** Passes each chunk of `stream` to `consume`, and closes the stream if that throws or `signal` aborts. */
export async function readStream(
  stream: AsyncIterable<unknown>,
  signal: AbortSignal | undefined,
  consume: (chunk: unknown) => Promise<void> | void,
): Promise<void> {
  const chunks = stream instanceof ReadableStream ? readerOf(stream) : stream[Symbol.asyncIterator]();
  // One listener serves every chunk, since they may be as small as a line.
  let interrupt: ((reason: unknown) => void) | undefined;
  const abort = (): void => interrupt?.(signal?.reason);
  const next = (): Promise<IteratorResult<unknown>> =>
    new Promise((resolve, reject) => {
      interrupt = reject;
      Promise.resolve(chunks.next()).then(resolve, reject);
      if (signal?.aborted) abort();
    });
  signal?.addEventListener("abort", abort, { once: true });
  try {
    for (;;) {
      const { done, value } = await (signal === undefined ? chunks.next() : next());
      if (done) return;
      const consuming = consume(value);
      if (consuming !== undefined) await consuming;
    }
  } catch (error) {
    // `return` queues behind a `next` that may never settle, so it is not awaited.
    if (stream instanceof Readable) stream.destroy();
    Promise.resolve(chunks.return?.()).catch(() => {});
    throw error;
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}
