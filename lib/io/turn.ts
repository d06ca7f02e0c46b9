// A write's place among all those of the process. native/binding/system/write_order.hpp says how it works.
import { setTimeout as sleep } from "node:timers/promises";
import { native } from "../binding";
import { anchored, spelled } from "./destination";
import type { FilePath } from "./read-file";

export class Turn {
  readonly #number: number;

  private constructor(readonly path: string) {
    // Node's own calls repair a lone surrogate so.
    this.#number = native.turnTake(Buffer.from(path).toString());
  }

  /** The turn is taken, and the working directory read, before this returns: call it before any `await`. */
  static async during(path: FilePath, write: (turn: Turn) => Promise<void>): Promise<void> {
    const turn = new Turn(anchored(path));
    try {
      await write(turn);
    } finally {
      native.turnEnd(turn.#number);
    }
  }

  /** Whether `path`, which is anchored, leads to the file that this turn writes. */
  async isFor(path: string): Promise<boolean> {
    if (path === this.path) return true;
    // A path that cannot be followed gives its error to the call that it belongs to.
    const [own, other] = await Promise.allSettled([spelled(this.path), spelled(path)]);
    return own.status === "fulfilled" && other.status === "fulfilled" && own.value === other.value;
  }

  /** Waits until the earlier writes to its file have ended. */
  async awaitEarlier(signal: AbortSignal | undefined): Promise<void> {
    for (let turn = native.turnBefore(this.#number); turn !== undefined; turn = native.turnBefore(turn)) {
      const path = native.turnPath(turn);
      if (path === "" || !(await this.isFor(path))) continue;
      while (!native.turnHasEnded(turn)) {
        await sleep(2);
        signal?.throwIfAborted();
      }
    }
  }

  /** Calls `rename`, unless a later turn has replaced `target` already. That ends the turn. */
  async land(target: string, rename: () => Promise<void>, signal: AbortSignal | undefined): Promise<void> {
    // Names that may be one file share a lock. Whether they are one, only the file system can say.
    const lock = Buffer.from(target.normalize().toUpperCase());
    const name = async (): Promise<Uint8Array> => Buffer.from(await spelled(target));
    try {
      while (!native.turnTryLock(this.#number, lock)) {
        await sleep(1);
        signal?.throwIfAborted();
      }
      const isSuperseded = native.turnIsSuperseded(this.#number, await name());
      signal?.throwIfAborted();
      if (isSuperseded) return;
      await rename();
      native.turnLand(this.#number, Buffer.from(target));
      native.turnLand(this.#number, await name());
    } finally {
      native.turnEnd(this.#number);
    }
  }
}
