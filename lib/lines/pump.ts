import { unlessAborted } from "../io/abort";
import type { LineReader } from "./line-reader";

/** The most bytes that may wait for the reader. Two jobs' worth stay in the cache. */
export const fullBacklog = 2 << 20;

/**
 * Keeps a reader at work on other threads while JS gets it more input. A job takes whatever has come by its start,
 * so a slow source is read at once, and a fast one in large batches.
 */
export class Pump {
  readonly #controller = new AbortController();
  readonly #outer: AbortSignal | undefined;
  readonly #relay = (): void => this.#fail(this.#outer?.reason);
  #failure: { error: unknown } | undefined;
  /** These never reject. The first lasts until there is no work, and the second for one job. */
  #running: Promise<void> | undefined;
  #job: Promise<void> | undefined;

  constructor(signal: AbortSignal | undefined) {
    this.#outer = signal;
    signal?.addEventListener("abort", this.#relay, { once: true });
  }

  /** Aborts with the caller's signal, and when a job fails, so that nothing waits for a source that has stalled. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Starts on what is staged. It gives a promise if no more should be staged until that settles. */
  push(reader: LineReader | undefined): Promise<void> | undefined {
    if (reader === undefined || !reader.hasWork) return undefined;
    this.#running ??= this.#run(reader);
    return reader.backlog < fullBacklog ? undefined : this.#job;
  }

  /** Waits until all that was pushed has been read, and throws what that threw. */
  async drain(): Promise<void> {
    // It rejects only once there is a failure.
    await Promise.allSettled([unlessAborted(this.#running ?? Promise.resolve(), this.signal)]);
    if (this.#failure !== undefined) throw this.#failure.error;
  }

  dispose(): void {
    this.#outer?.removeEventListener("abort", this.#relay);
  }

  async #run(reader: LineReader): Promise<void> {
    do {
      this.#job = reader.read(false, this.signal).catch((error: unknown) => this.#fail(error));
      await this.#job;
    } while (reader.hasWork && !this.signal.aborted);
    this.#running = undefined;
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    this.#controller.abort(error);
  }
}
