import type { StrcellError } from "../../checks/errors";
import { admitArray } from "../../checks/js-heap";
import { type EvmErrorCode, evmError } from "../errors";

/** Offsets may share a tail, as solc allows, but only so far that the input is read this many times over. */
const maxInflation = 8;
/** Values of no bytes cost the input nothing, so there may be only this many, and one more for each word. */
const freeEmptyValues = 1024;
/** About what the largest kind of value takes on the JS heap. */
const heapBytesPerValue = 200;

export function undecodable(offset: number, cause: string, error?: unknown): StrcellError<EvmErrorCode> {
  return evmError(
    "ERR_ABI_DECODE",
    `${cause} at offset ${offset} of the ABI data`,
    error === undefined ? { offset } : { offset, cause: error },
  );
}

/** ABI data, and how much has been made from it. Each claim is checked before anything is allocated for it. */
export class Reader {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  #bytesRead = 0;
  #emptyValues = 0;
  #values = 0;
  #admitted = 1 << 20;

  constructor(
    { buffer, byteOffset, byteLength }: Uint8Array,
    readonly isLenient: boolean,
    readonly repairsText = isLenient,
  ) {
    this.bytes = new Uint8Array(buffer, byteOffset, byteLength);
    this.view = new DataView(buffer, byteOffset, byteLength);
  }

  /** Refuses `size` bytes at `at` that are not all there. `claimedAt` is the word that asked for them. */
  require(at: number, size: number, claimedAt: number): void {
    if (size > this.bytes.length - at)
      throw undecodable(claimedAt, `${size} bytes are needed, past the end,`);
  }

  /** The length or offset in the word at `at`. */
  count(at: number): number {
    this.require(at, 32, at);
    this.spend(at, 32);
    if (!this.isFilled(at, at + 28, 0)) throw undecodable(at, "a length or an offset is past the end");
    return this.view.getUint32(at + 28);
  }

  isFilled(start: number, end: number, byte: number): boolean {
    for (let at = start; at < end; at++) if (this.bytes[at] !== byte) return false;
    return true;
  }

  checkPadding(word: number, start: number, end: number, byte = 0): void {
    if (!this.isLenient && !this.isFilled(word + start, word + end, byte))
      throw undecodable(word, "dirty padding");
  }

  spend(at: number, bytes: number): void {
    this.#bytesRead += bytes;
    if (this.#bytesRead > maxInflation * this.bytes.length)
      throw undecodable(at, `offsets repeat the data more than ${maxInflation} times`);
    this.#admit();
  }

  /** Accounts for an array or a tuple of `values`, of which `empty` have no bytes. */
  spendValues(at: number, values: number, empty: number): void {
    this.#emptyValues += empty;
    if (this.#emptyValues > freeEmptyValues + this.bytes.length / 32)
      throw undecodable(at, "too many values of no size");
    this.#values += values;
    this.#admit();
  }

  #admit(): void {
    const heapBytes = this.#values * heapBytesPerValue + this.#bytesRead;
    if (heapBytes < this.#admitted) return;
    admitArray(this.#values, heapBytesPerValue, this.#bytesRead);
    this.#admitted = heapBytes + (1 << 20);
  }
}
