/** An iterator that computes each value on demand. It has the iterator helpers where Node has them. */
export interface LazyIterator<T> extends IteratorObject<T, undefined, unknown> {
  [Symbol.iterator](): LazyIterator<T>;
}

/** Unlike a generator it survives a `break`, as the iterators of Array and Set do. */
class Stepper<T> {
  #step: (() => T | undefined) | undefined;

  constructor(step: () => T | undefined) {
    this.#step = step;
  }

  next(): IteratorResult<T, undefined> {
    const value = this.#step?.();
    if (value !== undefined) return { value, done: false };
    this.#step = undefined;
    return { value: undefined, done: true };
  }
}

const iteratorPrototype: object = Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]()));
Object.setPrototypeOf(Stepper.prototype, iteratorPrototype);

/** Yields what `step` returns, until that is undefined. */
export function iterate<T>(step: () => T | undefined): LazyIterator<T> {
  return new Stepper(step) as unknown as LazyIterator<T>;
}
