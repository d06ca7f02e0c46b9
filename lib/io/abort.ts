import { wrongType } from "../checks/errors";
import { optionsArgument } from "../checks/options";

/** The option of every asynchronous call. */
export interface AbortOptions {
  /** Stops the work, which then changes nothing and rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** For a call that has no other option. */
export function signalOption(options: AbortOptions | undefined): AbortSignal | undefined {
  return signalArgument(optionsArgument(options, ["signal"]).signal);
}

export function signalArgument(value: unknown): AbortSignal | undefined {
  if (value === undefined) return undefined;
  if (typeof (value as Partial<AbortSignal> | null)?.throwIfAborted !== "function") {
    throw wrongType("options.signal", "an AbortSignal", value);
  }
  const signal = value as AbortSignal;
  signal.throwIfAborted();
  return signal;
}

/** Settles as `promise` does, or rejects as soon as `signal` aborts: a stalled stream must not outwait it. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", abort));
  });
}
