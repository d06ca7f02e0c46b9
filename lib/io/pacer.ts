import { setImmediate } from "node:timers/promises";

const sliceMs = 2;

/** Says when the loop is due a turn. Reading the clock costs as much as a cheap item, so it is read as seldom as is safe. */
export class Pacer {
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

/** `items`, with turns of the event loop between them. A stream that never pushes back would allow none. */
export async function* paced<T>(items: Iterable<T>): AsyncGenerator<T, void> {
  const pacer = new Pacer();
  for (const item of items) {
    yield item;
    if (pacer.isDue()) await pacer.pause();
  }
}
