import { native, type VecHandle } from "../../binding";
import type { Rework } from "../../binding/vectors";
import { unlessAborted } from "../../io/abort";
import { inBackground } from "../../io/background";
import type { Store } from "../../store/store";

/** For each vector that is being worked on, a promise that is fulfilled when that work ends, however it does. */
const running = new WeakMap<Store, Promise<unknown>>();

/**
 * Gives `vec` the content that `work` makes of it on other threads, after any earlier such work. It is read-only
 * meanwhile. `name` is that of the method.
 */
export async function rework(
  vec: Store,
  name: string,
  work: Rework,
  signal: AbortSignal | undefined,
): Promise<void> {
  for (let earlier = running.get(vec); earlier !== undefined; earlier = running.get(vec)) {
    await unlessAborted(earlier, signal);
  }
  const handle = vec.writable<VecHandle>();
  const release = (): void => {
    running.delete(vec);
    vec.readOnlyReason = undefined;
  };
  const adopt = (result: VecHandle): void => {
    release();
    try {
      vec.replace(() => result);
    } catch (error) {
      native.dispose(result);
      throw error;
    }
  };
  const done = inBackground((stop) => work(handle, stop), signal).then(adopt, (error: unknown) => {
    release();
    throw error;
  });
  vec.readOnlyReason = `until ${name}() is done`;
  running.set(
    vec,
    done.catch(() => {}),
  );
  await done;
}
