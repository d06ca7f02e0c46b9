import { isErrored, isReadable, Readable } from "node:stream";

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

/** The items of `stream`. An abort closes it and ends any wait for it, as does leaving the loop early. */
export function abortable<Item>(
  stream: AsyncIterable<Item>,
  signal: AbortSignal | undefined,
): AsyncIterableIterator<Item> {
  const items = (
    stream instanceof ReadableStream ? readerOf(stream) : stream[Symbol.asyncIterator]()
  ) as AsyncIterator<Item>;
  // One listener serves every item, since they may be as small as a line.
  let interrupt: ((reason: unknown) => void) | undefined;
  const unlisten = (): void => signal?.removeEventListener("abort", close);
  const close = (): void => {
    unlisten();
    interrupt?.(signal?.reason);
    if (stream instanceof Readable) abandon(stream);
    // `return` queues behind a `next` that may never settle, so it is not awaited.
    (async () => items.return?.())().catch(() => {});
  };
  const next = (): Promise<IteratorResult<Item>> =>
    new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      interrupt = reject;
      Promise.resolve(items.next()).then(
        (result) => {
          if (result?.done) unlisten();
          resolve(result);
        },
        (error) => {
          unlisten();
          reject(error);
        },
      );
    });
  if (signal?.aborted) close();
  else signal?.addEventListener("abort", close);
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: signal === undefined ? () => items.next() : next,
    async return() {
      if (!signal?.aborted) close();
      return { done: true, value: undefined };
    },
  };
}

/** At least `size` bytes, or all that there are, and then every chunk from the start. */
export async function peek(
  chunks: AsyncIterableIterator<Uint8Array>,
  size: number,
): Promise<[head: Buffer, chunks: AsyncIterableIterator<Uint8Array>]> {
  let head = Buffer.alloc(0);
  while (head.length < size) {
    const { done, value } = await chunks.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  let first = head.length > 0 ? head : undefined;
  const all: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => all,
    return: chunks.return?.bind(chunks),
    next() {
      const value = first;
      first = undefined;
      return value === undefined ? chunks.next() : Promise.resolve({ done: false, value });
    },
  };
  return [head, all];
}
