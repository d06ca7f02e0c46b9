// Taking in any number of items while the event loop goes on turning.
import { setImmediate } from "node:timers/promises";
import { iterableArgument } from "../../checks/arguments";
import { unlessAborted } from "./abort";
import { isAsyncIterable, readStream } from "./read-stream";

/** The source of `Array.fromAsync`: the items of a plain iterable may be promises. */
export type AsyncSource<T> = Iterable<T | PromiseLike<T>> | AsyncIterable<T>;

const sliceMs = 2;

/** Says when the loop is due a turn. Reading the clock costs as much as a cheap item, so it is read as seldom as is safe. */
class Pacer {
  #start = performance.now();
  #lastLook = this.#start;
  #stride = 1;
  #untilLook = 1;

  isDue(): boolean {
    if (--this.#untilLook > 0) return false;
    const now = performance.now();
    this.#stride = now - this.#lastLook < sliceMs / 50 ? Math.min(2 * this.#stride, 32) : 1;
    this.#untilLook = this.#stride;
    this.#lastLook = now;
    return now - this.#start >= sliceMs;
  }

  async pause(): Promise<void> {
    await setImmediate();
    this.#start = performance.now();
    this.#lastLook = this.#start;
  }
}

/** Calls `take` for each item, and `onPause` after each slice of time. A source that is cut short is closed. */
export async function consume(
  source: unknown,
  name: string,
  signal: AbortSignal | undefined,
  take: (item: unknown) => void,
  onPause?: () => void,
): Promise<void> {
  const pacer = new Pacer();
  const pause = async (): Promise<void> => {
    onPause?.();
    await pacer.pause();
    signal?.throwIfAborted();
  };
  if (isAsyncIterable(source)) {
    // Its promises may all be settled already, and awaiting those lets no I/O in.
    await readStream(source, signal, (item) => {
      take(item);
      return pacer.isDue() ? pause() : undefined;
    });
  } else {
    for (const item of iterableArgument(source as Iterable<unknown>, name)) {
      const isPromise =
        typeof item === "object" && typeof (item as Partial<Promise<unknown>> | null)?.then === "function";
      take(isPromise ? await unlessAborted(item as Promise<unknown>, signal) : item);
      if (pacer.isDue()) await pause();
    }
  }
  signal?.throwIfAborted();
}
