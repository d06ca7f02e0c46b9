import { codedError, locatedIn } from "../../checks/errors";
import { allocateBytes } from "../../checks/js-heap";
import { peek } from "../../values/cell/cell";
import { keccak256 } from "../keccak";

export const maxEncodedSize = 2 ** 28;
/** Arrays that refer to each other many times over could otherwise take without end to visit. */
const maxValues = 2 ** 24;

/** Bytes that grow at the end. Those past `size` are always zero. */
export class Writer {
  bytes = new Uint8Array(4096);
  view = new DataView(this.bytes.buffer);
  size = 0;
  /** The indices that lead to the value being written. */
  readonly path: number[] = [];
  #values = 0;

  /** Adds `count` zeros and gives where they start. `bytes` and `view` may then be new objects. */
  reserve(count: number): number {
    const start = this.size;
    if (start + count > this.bytes.length) this.#grow(start + count);
    this.size += count;
    return start;
  }

  append(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.bytes.set(bytes, at);
  }

  /** Writes a length or an offset in the word at `at`. */
  setCount(at: number, count: number): void {
    this.view.setUint32(at + 28, count);
  }

  visit(values: number): void {
    this.#values += values;
    if (this.#values > maxValues)
      throw codedError("ERR_CAPACITY", `one encoding holds at most ${maxValues} values`);
  }

  truncate(size: number): void {
    this.bytes.fill(0, size, this.size);
    this.size = size;
  }

  /** Replaces all from `start` on with its hash. */
  hashFrom(start: number): void {
    const hash = keccak256(this.bytes.subarray(start, this.size));
    this.truncate(start);
    this.append(peek(hash));
  }

  reset(): void {
    this.truncate(0);
    this.path.length = 0;
    this.#values = 0;
  }

  #grow(size: number): void {
    if (size > maxEncodedSize)
      throw codedError("ERR_CAPACITY", `one encoding holds at most ${maxEncodedSize} bytes`);
    const bytes = allocateBytes(
      Math.min(Math.max(size, 2 * this.bytes.length), maxEncodedSize),
      "the encoding",
    );
    bytes.set(this.bytes);
    this.bytes = bytes as Uint8Array<ArrayBuffer>;
    this.view = new DataView(this.bytes.buffer);
  }
}

/** Taken while it is in use, since a value's getter may encode something too. */
let spare: Writer | undefined;

/** The bytes that `write` writes. An error about a part of the value says which part. */
export function written(write: (out: Writer) => void): Uint8Array<ArrayBuffer> {
  const out = spare ?? new Writer();
  spare = undefined;
  try {
    write(out);
    return out.bytes.slice(0, out.size);
  } catch (error) {
    throw out.path.length === 0 ? error : locatedIn(error, `value[${out.path.join("][")}]`);
  } finally {
    if (out.bytes.length <= 65_536) {
      out.reset();
      spare = out;
    }
  }
}
