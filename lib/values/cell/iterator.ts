import { inspect } from "node:util";

/** An iterator that computes each value on demand. It has the iterator helpers where Node has them. */
export interface LazyIterator<T> extends IteratorObject<T, undefined, unknown> {
  /** The iterator itself. */
  [Symbol.iterator](): LazyIterator<T>;
}

/** What a step returns at the end. Undefined would not do, since a map may hold that. */
export const done = Symbol("done");

type Step<T> = () => T | typeof done;

/** Unlike a generator it survives a `break`, as the iterators of Array and Set do. */
class StrcellIterator<T> {
  #step: Step<T> | undefined;

  constructor(step: Step<T>) {
    this.#step = step;
  }

  next(): IteratorResult<T, undefined> {
    const value = this.#step === undefined ? done : this.#step();
    if (value !== done) return { value, done: false };
    this.#step = undefined;
    return { value: undefined, done: true };
  }

  [inspect.custom](): string {
    return `[strcell Iterator]${this.#step === undefined ? " <done>" : ""}`;
  }
}

const iteratorPrototype: object = Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]()));
Object.setPrototypeOf(StrcellIterator.prototype, iteratorPrototype);

/** Yields what `step` returns, until that is `done`. */
export function iterate<T>(step: Step<T>): LazyIterator<T> {
  return new StrcellIterator(step) as unknown as LazyIterator<T>;
}

export function firstOf<T extends NonNullable<unknown>>(
  values: LazyIterator<T>,
  limit: number,
): LazyIterator<T> {
  let taken = 0;
  return iterate(() => (taken++ < limit ? (values.next().value ?? done) : done));
}
