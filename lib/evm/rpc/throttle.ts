import { faultOf } from "./faults";
import { sleep } from "./provider";
import { Turns } from "./turns";

const firstPauseMs = 250;
const longestPauseMs = 8000;

/**
 * Backs off from a node that limits its rate. From the first such reply, requests go in single file until none is
 * waiting, so a pause costs one wasted request however many there are.
 */
export class Throttle {
  readonly #line = new Turns();
  #pauseMs = firstPauseMs;
  #resumeAt = 0;
  #answeredAt = 0;
  #refusal: unknown;

  /** A request fails once the node has served none for `patienceMs`. */
  constructor(readonly patienceMs: number) {}

  /** Whether the node has met its limit lately. */
  get isTight(): boolean {
    return this.#resumeAt > 0 && performance.now() < this.#resumeAt + longestPauseMs;
  }

  async run<Result>(request: () => Promise<Result>): Promise<Result> {
    const calledAt = performance.now();
    const first = this.#line.isIdle && calledAt >= this.#resumeAt ? await this.#attempt(request) : undefined;
    if (first !== undefined) return first.result;
    return this.#line.take(async () => {
      for (;;) {
        const giveUpAt = Math.max(calledAt, this.#answeredAt) + this.patienceMs;
        const now = performance.now();
        if (now < this.#resumeAt && now >= giveUpAt) throw this.#refusal;
        if (now < this.#resumeAt) await sleep(Math.ceil(Math.min(this.#resumeAt, giveUpAt) - now) + 1);
        const reply = await this.#attempt(request);
        if (reply !== undefined) return reply.result;
      }
    });
  }

  /** Undefined if it met the limit. */
  async #attempt<Result>(request: () => Promise<Result>): Promise<{ result: Result } | undefined> {
    try {
      const result = await request();
      this.#answeredAt = performance.now();
      this.#pauseMs = firstPauseMs;
      return { result };
    } catch (error) {
      if (faultOf(error) !== "limited") throw error;
      this.#refusal = error;
    }
    // Requests that were under way together start one pause.
    if (performance.now() >= this.#resumeAt) {
      this.#resumeAt = performance.now() + this.#pauseMs;
      this.#pauseMs = Math.min(2 * this.#pauseMs, longestPauseMs);
    }
    return undefined;
  }
}
