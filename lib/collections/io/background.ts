import { native, type SwitchHandle } from "../../binding";
import { unlessAborted } from "./abort";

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
  try {
    return await unlessAborted(start(stop), signal);
  } finally {
    native.switchFlip(stop);
    native.dispose(stop);
  }
}
