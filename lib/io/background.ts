import { type Handle, native, type SwitchHandle } from "../binding";
import { unlessAborted } from "./abort";

const running = new Set<SwitchHandle>();

/** Node joins its thread pool before it exits, and so would wait for results that nobody can use. */
function stopAll(): void {
  for (const stop of running) native.switchFlip(stop);
}

/**
 * Runs one of the addon's jobs on another thread. If `signal` aborts, this rejects at once, and the job stops
 * soon after.
 */
export async function inBackground<Result>(
  start: (stop: SwitchHandle) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  signal?.throwIfAborted();
  const stop = native.switchCreate();
  if (running.size === 0) process.on("exit", stopAll);
  running.add(stop);
  try {
    const job = start(stop);
    return await unlessAborted(job, signal).catch((error: unknown) => {
      // A job that was too far on to stop has made something that nobody will use.
      job.then((result) => typeof result === "object" && native.dispose(result as Handle)).catch(() => {});
      throw error;
    });
  } finally {
    running.delete(stop);
    if (running.size === 0) process.off("exit", stopAll);
    native.switchFlip(stop);
    native.dispose(stop);
  }
}
