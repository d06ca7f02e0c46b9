// The order of one thread's writes to a file, which is that of the calls.
import { unlessAborted } from "./abort";
import { anchored, replaceableName } from "./destination";
import { explainedIfDenied } from "./failures";
import type { FilePath } from "./read-file";

/** One write's place in that order. */
export interface Turn {
  /** As it was given, but absolute. */
  readonly path: string;
  /** The file that is replaced. Undefined for what is written to instead, such as a pipe. */
  readonly target: string | undefined;
  /** Waits until the earlier writes have ended. */
  come(signal: AbortSignal | undefined): Promise<unknown>;
}

/** By file: when its last write so far, and all before that, will have ended. */
const queues = new Map<string, Promise<unknown>>();

/** The turn is taken, and the path followed, before this returns: call it before any `await`. */
export async function inTurn<Result>(
  given: FilePath,
  write: (turn: Turn) => Promise<Result>,
): Promise<Result> {
  const path = anchored(given);
  let target: string | undefined;
  try {
    target = replaceableName(path);
  } catch (error) {
    throw explainedIfDenied(error, path);
  }
  // Names that may be one file share a queue. Whether they are one, only the file system can say.
  const key = (target ?? path).normalize().toUpperCase();
  const earlier = queues.get(key) ?? Promise.resolve();
  let end!: () => void;
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  const queue: Promise<unknown> = earlier
    .then(() => ended)
    .then(() => queues.get(key) === queue && queues.delete(key));
  queues.set(key, queue);
  try {
    return await write({ path, target, come: (signal) => unlessAborted(earlier, signal) });
  } finally {
    end();
  }
}
