// The fast way to hand the addon many strings. native/binding/machinery/key_batch.hpp reads them.
import { native } from "../binding";
import { allocateBytes } from "../checks/js-heap";

/** Enough to be worth other threads. */
const maxKeys = 1 << 14;
const maxUnits = 1 << 18;
const { maxBatchedUnits } = native;
const isBigEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

/** Past this length, Node copies a string faster than a loop does. */
const worthLooping = 24;

function isFull(size: number, used: number): boolean {
  return size === maxKeys || used > maxUnits - maxBatchedUnits;
}

let spare: KeyBatch | undefined;

export class KeyBatch {
  readonly #bytes = Buffer.from(allocateBytes(2 * maxUnits + 4 * maxKeys, "the keys").buffer);
  readonly units = new Uint16Array(this.#bytes.buffer, 0, maxUnits);
  readonly #ends = new Uint32Array(this.#bytes.buffer, 2 * maxUnits, maxKeys);
  size = 0;
  #used = 0;

  /** Calls `use` with an empty one. A call within that call gets another. */
  static lend<Result>(use: (batch: KeyBatch) => Result): Result {
    const batch = spare ?? new KeyBatch();
    spare = undefined;
    try {
      return use(batch);
    } finally {
      batch.clear();
      spare = batch;
    }
  }

  static canHold(key: unknown): key is string {
    return typeof key === "string" && key.length <= maxBatchedUnits;
  }

  get ends(): Uint32Array {
    return this.#ends.subarray(0, this.size);
  }

  get isFull(): boolean {
    return isFull(this.size, this.#used);
  }

  /** Takes `keys` from `start` on, until it is full or cannot hold one. Gives the index of the first that is left. */
  take(keys: readonly unknown[], start: number): number {
    const { units } = this;
    const ends = this.#ends;
    let { size } = this;
    let used = this.#used;
    let next = start;
    for (; next < keys.length && !isFull(size, used); next++) {
      const key = keys[next];
      if (!KeyBatch.canHold(key)) break;
      const { length } = key;
      if (length <= worthLooping || isBigEndian) {
        for (let at = 0; at < length; at++) units[used + at] = key.charCodeAt(at);
      } else {
        this.#bytes.write(key, 2 * used, "utf16le");
      }
      ends[size++] = used += length;
    }
    this.size = size;
    this.#used = used;
    return next;
  }

  clear(): void {
    this.size = this.#used = 0;
  }
}
