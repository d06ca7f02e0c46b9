// Taking in any number of items while the event loop goes on turning.
import { iterableArgument } from "../checks/arguments";
import { unlessAborted } from "./abort";
import { Pacer } from "./pacer";
import { abortable, isAsyncIterable } from "./read-stream";

/** The source of `Array.fromAsync`: the items of a plain iterable may be promises. */
export type AsyncSource<T> = Iterable<T | PromiseLike<T>> | AsyncIterable<T>;

/** Calls `take` for each item, and `onPause` after each slice of time. A source that is cut short is closed. */
export async function consume<Item>(
  source: unknown,
  name: string,
  signal: AbortSignal | undefined,
  take: (item: Item) => void,
  onPause?: () => Promise<void>,
): Promise<void> {
  const pacer = new Pacer();
  const pause = async (): Promise<void> => {
    await onPause?.();
    await pacer.pause();
    signal?.throwIfAborted();
  };
  if (isAsyncIterable(source)) {
    // Its promises may all be settled already, and awaiting those lets no I/O in.
    for await (const item of abortable(source, signal)) {
      take(item as Item);
      if (pacer.isDue()) await pause();
    }
  } else {
    for (const item of iterableArgument(source as Iterable<unknown>, name)) {
      const isPromise =
        typeof item === "object" && typeof (item as Partial<Promise<unknown>> | null)?.then === "function";
      take((isPromise ? await unlessAborted(item as Promise<unknown>, signal) : item) as Item);
      if (pacer.isDue()) await pause();
    }
  }
  signal?.throwIfAborted();
}
