import { inspect } from "node:util";
import { native, type VecHandle } from "../../binding";
import { indexArgument, iterableArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { allocateBuffer, heapAllowance } from "../../checks/js-heap";
import { givePlainParts } from "./plain-parts";
import { type CStrLike, toCStr } from "./to-c";

/** The key of a `StringVec`'s method that gives a handle to a snapshot of it. */
export const snapshotForC = Symbol("snapshotForC");

const { pointerSize } = native;
/** In UTF-16 units. It bounds what is put on the JS heap. */
const longestJoined = 2 ** 23;
const heapBytesOfView = 224;
/** About the bytes of the JS heap that the values may take before they are moved off it. */
const heaviestBatch = Math.min(2 ** 28, heapAllowance / 8);
const checked = Symbol("checked");

/** What a table points into. Keyed by buffer, so that any view of the table keeps its strings alive. */
const pointees = new WeakMap<ArrayBuffer, VecHandle>();

let createTable: (buffer: ArrayBuffer, count: number) => CStrArray;

/**
 * The bytes of a NULL-terminated table of C strings. Pass it to an FFI call as `char**`. It keeps all its
 * strings alive and unchanged.
 */
export class CStrArray extends Uint8Array<ArrayBuffer> {
  readonly #pointers: BigUint64Array | Uint32Array;

  private constructor(buffer: ArrayBuffer, count: number, proof: symbol) {
    if (proof !== checked) throw codedError("ERR_INVALID_ARG_TYPE", "make a CStrArray with cstrArray()");
    super(buffer, 0, (count + 1) * pointerSize);
    this.#pointers = new (pointerSize === 8 ? BigUint64Array : Uint32Array)(buffer, 0, count);
  }

  static {
    createTable = (buffer, count) => new CStrArray(buffer, count, checked);
    givePlainParts(CStrArray);
  }

  /** The number of strings, without the closing NULL: `argc`. */
  get count(): number {
    return Math.max(0, this.length / pointerSize - 1);
  }

  /** The address of the table. It is valid while the table is reachable. */
  get address(): bigint {
    return native.addressOf(this);
  }

  /**
   * The address of one of its strings, for a `const void *`. It is valid while the table is reachable, and is the
   * quickest way to give C many strings one at a time.
   */
  addressAt(index: number): bigint {
    return BigInt(this.#pointers[indexArgument(index, "index", this.#pointers.length)]);
  }

  /** @internal */
  [inspect.custom](): string {
    return `CStrArray(${this.count})`;
  }
}

/**
 * A `char**` table. For a `StringVec` it points into a snapshot of the cells, and copies only the strings
 * of exactly 24 bytes, which have no room for a NUL. Any other strings are copied.
 * @throws `ERR_INTERIOR_NUL`
 * @example
 * const argv = cstrArray(["ls", "-l"]);
 * run(argv.count, argv);
 */
export function cstrArray(values: Iterable<CStrLike>): CStrArray {
  refuseExtra("cstrArray", 1, arguments);
  const source = iterableArgument(values, "values") as { [snapshotForC]?: () => VecHandle };
  const snapshot = source[snapshotForC]?.();
  return snapshot === undefined ? tableOfCopies(values) : tableOfSnapshot(snapshot);
}

/** The strings are copied in behind the pointers, since other code can detach a buffer that a view shares. */
function tableOfCopies(values: Iterable<unknown>): CStrArray {
  const parts: Uint8Array[] = [];
  let batch: (string | Uint8Array)[] = [];
  let [count, weight] = [0, 0];
  const flush = (): void => {
    const first = count - batch.length;
    parts.push(concatenated(batch.map((item, at) => toCStr(item, `values[${first + at}]`))));
    [batch, weight] = [[], 0];
  };
  for (const value of values) {
    const item = typeof value === "string" ? value : toCStr(value, `values[${count}]`);
    batch.push(item);
    count++;
    weight += heapBytesOfView + item.length;
    if (weight > heaviestBatch) flush();
  }
  const table = parts.length === 0 ? tableOfJoined(batch) : undefined;
  if (table !== undefined) return table;
  flush();
  const bytes = concatenated(parts, (count + 1) * pointerSize);
  if (native.pointAtStrings(bytes, count)) return createTable(bytes.buffer, count);
  throw codedError(
    "ERR_CORRUPTED",
    "a CStr among the values was written to, and no longer ends in its only NUL",
  );
}

/** It is pinned, and begins with `start` zeros. */
function concatenated(parts: Uint8Array[], start = 0): Uint8Array<ArrayBuffer> {
  const size = parts.reduce((sum, part) => sum + part.length, start);
  const bytes = new Uint8Array(allocateBuffer(size, true));
  let offset = start;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

/** JS strings are encoded all at once. Undefined if there are other values, or too much text, or one is at fault. */
function tableOfJoined(items: unknown[]): CStrArray | undefined {
  let units = items.length;
  for (const item of items) units += typeof item === "string" ? item.length : Infinity;
  if (items.length === 0 || units > longestJoined) return undefined;
  const text = items.join("\0");
  if (!text.isWellFormed()) return undefined;
  const start = (items.length + 1) * pointerSize;
  const buffer = allocateBuffer(start + Buffer.byteLength(text) + 1, true);
  const bytes = Buffer.from(buffer);
  bytes.write(text, start);
  return native.pointAtStrings(bytes, items.length) ? createTable(buffer, items.length) : undefined;
}

function tableOfSnapshot(snapshot: VecHandle): CStrArray {
  try {
    const count = native.vecLength(snapshot);
    const buffer = allocateBuffer(native.vecPointerTableSize(snapshot), true);
    const written = native.vecWritePointerTable(snapshot, new Uint8Array(buffer));
    // The entry that stopped the table is null or holds a NUL. This throws the error for either.
    if (written < count) toCStr(native.entryAt(snapshot, written, true), `values[${written}]`);
    pointees.set(buffer, snapshot);
    return createTable(buffer, count);
  } catch (error) {
    native.dispose(snapshot);
    throw error;
  }
}
