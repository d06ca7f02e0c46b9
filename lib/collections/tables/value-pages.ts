const pageBits = 16;
const pageMask = (1 << pageBits) - 1;

/** A map's JS values, by position. They are in pages because V8 aborts when one array grows too long. */
export class ValuePages<V> {
  #pages: (V | undefined)[][] = [];

  get(position: number): V {
    return this.#pages[position >>> pageBits][position & pageMask] as V;
  }

  /** `position` is one that has been set, or the first that has not. */
  set(position: number, value: V | undefined): void {
    this.#pages[position >>> pageBits] ??= [];
    this.#pages[position >>> pageBits][position & pageMask] = value;
  }

  /** A copy that leaves out `holes`, which are in rising order. */
  without(holes: ArrayLike<number>): ValuePages<V> {
    const copy = new ValuePages<V>();
    let position = 0;
    let skipped = 0;
    for (const page of this.#pages) {
      for (const value of page) {
        if (position === holes[skipped]) skipped++;
        else copy.set(position - skipped, value);
        position++;
      }
    }
    return copy;
  }
}
