const pageBits = 12;
const pageMask = (1 << pageBits) - 1;

/**
 * A map's JS values, by position. They are in pages because V8 aborts when one array grows too long, and so that a
 * clone shares all but those that are edited.
 */
export class ValuePages<V> {
  #pages: (V | undefined)[][] = [];
  /** For each page, whether no clone has it too. */
  #isOwn: boolean[] = [];

  get(position: number): V {
    return this.#pages[position >>> pageBits][position & pageMask] as V;
  }

  /** `position` is one that has been set, or the first that has not. */
  set(position: number, value: V | undefined): void {
    const page = position >>> pageBits;
    if (!this.#isOwn[page]) {
      this.#pages[page] = this.#pages[page]?.slice() ?? [];
      this.#isOwn[page] = true;
    }
    this.#pages[page][position & pageMask] = value;
  }

  /** Follows what `tableEraseNoting` wrote. */
  followErase(changes: Uint32Array, count: number): void {
    this.set(changes[0], undefined);
    for (let at = 2; at < count; at += 2) {
      this.set(changes[at + 1], this.get(changes[at]));
      this.set(changes[at], undefined);
    }
    const pageCount = Math.ceil(changes[1] / 2 ** pageBits);
    if (pageCount === this.#pages.length) return;
    this.#pages.length = pageCount;
    this.#isOwn.length = pageCount;
  }

  clone(): ValuePages<V> {
    const copy = new ValuePages<V>();
    copy.#pages = this.#pages.slice();
    copy.#isOwn = this.#isOwn.fill(false).slice();
    return copy;
  }
}
