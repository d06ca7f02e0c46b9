import { endianness } from "node:os";
import { inspect } from "node:util";
import { native, type VecHandle } from "../binding";
import { iterableArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import { unusedArgument } from "../checks/extra-arguments";
import { allocateBuffer } from "../checks/js-heap";
import { type CStrLike, toCStr } from "./cstr";
import { givePlainParts } from "./plain-parts";

/** The key of a `StringVec`'s method that gives a handle to a snapshot of it. */
export const snapshotForC = Symbol("snapshotForC");

const { pointerSize } = native;
const littleEndian = endianness() === "LE";
const checked = Symbol("checked");

/** What a table points into. Keyed by buffer, so that any view of the table keeps its strings alive. */
const pointees = new WeakMap<ArrayBuffer, VecHandle>();

let createTable: (buffer: ArrayBuffer, count: number) => CStrArray;

/**
 * The bytes of a NULL-terminated table of C strings. Pass it to an FFI call as `char**`. It keeps all its
 * strings alive and unchanged.
 */
export class CStrArray extends Uint8Array<ArrayBuffer> {
  private constructor(buffer: ArrayBuffer, count: number, proof: symbol) {
    if (proof !== checked) throw codedError("ERR_INVALID_ARG_TYPE", "make a CStrArray with cstrArray()");
    super(buffer, 0, (count + 1) * pointerSize);
  }

  static {
    createTable = (buffer, count) => new CStrArray(buffer, count, checked);
  }

  static {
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
export function cstrArray(values: Iterable<CStrLike>): CStrArray;
export function cstrArray(values: Iterable<CStrLike>, extra?: unknown, last?: unknown): CStrArray {
  unusedArgument("cstrArray", last ?? extra);
  const source = iterableArgument(values, "values") as { [snapshotForC]?: () => VecHandle };
  const snapshot = source[snapshotForC]?.();
  return snapshot === undefined ? tableOfCopies(values) : tableOfSnapshot(snapshot);
}

/** The strings are copied in behind the pointers, since other code can detach a buffer that a view shares. */
function tableOfCopies(values: Iterable<unknown>): CStrArray {
  const views = Array.from(values, (value, index) => toCStr(value, `values[${index}]`));
  let offset = (views.length + 1) * pointerSize;
  const size = views.reduce((sum, view) => sum + view.countBytes() + 1, offset);
  const bytes = new Uint8Array(allocateBuffer(size, true));
  const start = native.addressOf(bytes);
  const pointers = new DataView(bytes.buffer);
  views.forEach((view, index) => {
    const address = start + BigInt(offset);
    if (pointerSize === 8) pointers.setBigUint64(index * 8, address, littleEndian);
    else pointers.setUint32(index * 4, Number(address), littleEndian);
    bytes.set(view, offset);
    offset += view.length;
  });
  return createTable(bytes.buffer, views.length);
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
