import { optionsArgument } from "../../checks/arguments";
import { wrongType } from "../../checks/errors";

/** The option of every asynchronous call. */
export interface AbortOptions {
  /** Stops the work, which then changes nothing and rejects with the signal's reason. */
  signal?: AbortSignal;
}

export function signalOption(options: AbortOptions | undefined): AbortSignal | undefined {
  return signalArgument(optionsArgument(options).signal, "options.signal");
}

function signalArgument(value: unknown, name: string): AbortSignal | undefined {
  if (value === undefined) return undefined;
  if (typeof (value as Partial<AbortSignal> | null)?.throwIfAborted !== "function") {
    throw wrongType(name, "an AbortSignal", value);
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
