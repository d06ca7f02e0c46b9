import { native, type Posted, type TableHandle } from "../../binding";
import { answerIfAny, answerOf } from "../../binding/mailbox";
import type { Column } from "../storage";
import { unchanged, type ValueCodec } from "../value-codec";

const pageBits = 12;
const pageMask = (1 << pageBits) - 1;

/** What `tableEraseNoting` writes. */
const changes = new Uint32Array(2 + 2 * native.maxMoves);

/**
 * A map's JS values, by the position of their keys. They are in pages because V8 aborts when one array grows too
 * long, and so that a clone shares all but those that are edited.
 */
class ValuePages implements Column {
  #pages: unknown[][] = [];
  /** For each page, whether no clone has it too. */
  #isOwn: boolean[] = [];

  get(request: Posted): unknown {
    const position = answerIfAny(native.tableFind(request));
    return position === undefined ? undefined : this.#read(position);
  }

  at(_table: TableHandle, position: number): unknown {
    return this.#read(position);
  }

  set(request: Posted, value: unknown): void {
    this.#write(answerOf(native.tableAdd(request)), value);
  }

  delete(request: Posted): boolean {
    const count = answerOf(native.tableEraseNoting(request, changes));
    if (count === 0) return false;
    this.#write(changes[0], undefined);
    for (let at = 2; at < count; at += 2) {
      this.#write(changes[at + 1], this.#read(changes[at]));
      this.#write(changes[at], undefined);
    }
    const pageCount = Math.ceil(changes[1] / 2 ** pageBits);
    if (pageCount !== this.#pages.length) this.#pages.length = this.#isOwn.length = pageCount;
    return true;
  }

  clone(): ValuePages {
    const copy = new ValuePages();
    copy.#pages = this.#pages.slice();
    copy.#isOwn = this.#isOwn.fill(false).slice();
    return copy;
  }

  #read(position: number): unknown {
    return this.#pages[position >>> pageBits][position & pageMask];
  }

  /** `position` is one that has been written, or the first that has not. */
  #write(position: number, value: unknown): void {
    const page = position >>> pageBits;
    if (!this.#isOwn[page]) {
      this.#pages[page] = this.#pages[page]?.slice() ?? [];
      this.#isOwn[page] = true;
    }
    this.#pages[page][position & pageMask] = value;
  }
}

/** Any JS value. They stay on the JS heap, so the addon's table has none. */
export const jsValues: ValueCodec = {
  name: "JS",
  id: 0,
  storage: { tableType: 0, createColumn: () => new ValuePages() },
  encode: unchanged,
  decode: unchanged,
};
