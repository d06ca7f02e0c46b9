import { inspect } from "node:util";
import { native, type VecHandle } from "../../binding";
import { indexArgument, iterableArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { allocateBuffer, allocateBytes } from "../../checks/js-heap";
import { maxShort, writeUtf8 } from "../cell/inline";
import { givePlainParts } from "./plain-parts";
import { type CStrLike, toCStr } from "./to-c";

/** The key of a `StringVec`'s method that gives a handle to a snapshot of it. */
export const snapshotForC = Symbol("snapshotForC");

const { pointerSize } = native;
const checked = Symbol("checked");

/** What a table points into. Keyed by buffer, so that any view of the table keeps its strings alive. */
const pointees = new WeakMap<ArrayBuffer, VecHandle>();

let createTable: (buffer: ArrayBuffer, count: number) => CStrArray;

/**
 * The bytes of a NULL-terminated table of C strings. Pass it to an FFI call as `char**`. It keeps all its
 * strings alive and unchanged.
 */
export class CStrArray extends Uint8Array<ArrayBuffer> {
  #pointers: BigUint64Array | Uint32Array | undefined;

  private constructor(buffer: ArrayBuffer, count: number, proof: symbol) {
    if (proof !== checked) throw codedError("ERR_INVALID_ARG_TYPE", "make a CStrArray with cstrArray()");
    super(buffer, 0, (count + 1) * pointerSize);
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
    this.#pointers ??= new (pointerSize === 8 ? BigUint64Array : Uint32Array)(this.buffer, 0, this.count);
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
  let strings = new Uint8Array(maxShort);
  let [count, size] = [0, 0];
  for (const value of values) {
    const limit = Math.min(size + maxShort, strings.length - 1);
    const end = typeof value === "string" ? writeUtf8(value, strings, size, limit) : -1;
    const view = end < 0 ? toCStr(value, `values[${count}]`) : undefined;
    if (view !== undefined && size + view.length > strings.length) {
      const old = strings;
      strings = allocateBytes(size + Math.max(size, view.length) + 256, "the strings");
      strings.set(old.subarray(0, size));
    }
    if (view !== undefined) strings.set(view, size);
    size = view === undefined ? end + 1 : size + view.length;
    count++;
  }
  const start = (count + 1) * pointerSize;
  const table = new Uint8Array(allocateBuffer(start + size, true));
  table.set(strings.subarray(0, size), start);
  if (native.pointAtStrings(table, count)) return createTable(table.buffer, count);
  throw codedError("ERR_CORRUPTED", "a CStr among the values no longer ends in its only NUL");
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
