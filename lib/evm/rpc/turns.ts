/** Runs work one piece at a time, in the order of the calls. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();
  #count = 0;

  get isIdle(): boolean {
    return this.#count === 0;
  }

  take<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#count++;
    const turn = this.#last.then(work).finally(() => this.#count--);
    this.#last = turn.catch(() => {});
    return turn;
  }
}
