import { inspect } from "node:util";
import { native, type VecHandle } from "../../binding";
import { postSlot, postText } from "../../binding/mailbox";
import { indexArgument, iterableArgument } from "../../checks/arguments";
import { codedError } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { allocateBuffer } from "../../checks/js-heap";
import { cContent } from "./cstr";
import { type CStrLike, toCStr } from "./to-c";

/** The key of a `StringVec`'s method that gives a handle to a snapshot of it. */
export const snapshotForC = Symbol("snapshotForC");

const { pointerSize } = native;
/** In UTF-16 units. It bounds what is put on the JS heap. */
const longestJoined = 2 ** 23;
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
    Object.defineProperty(CStrArray, Symbol.species, { value: Uint8Array });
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
  if (snapshot !== undefined) return tableOfVec(snapshot, []);
  return (Array.isArray(values) && tableOfJoined(values)) || tableOfVec(native.vecCreate(), values);
}

/** JS strings are encoded all at once. Undefined if there are other values, or too much text, or one is at fault. */
function tableOfJoined(items: unknown[]): CStrArray | undefined {
  const { length } = items;
  let units = length;
  for (let at = 0; at < length && units <= longestJoined; at++) {
    const item = items[at];
    units += typeof item === "string" ? item.length : Infinity;
  }
  if (length === 0 || units > longestJoined) return undefined;
  const text = Array.prototype.join.call(items, "\0");
  if (!text.isWellFormed()) return undefined;
  const start = (length + 1) * pointerSize;
  const bytes = Buffer.from(allocateBuffer(start + Buffer.byteLength(text) + 1, true));
  bytes.write(text, start);
  return native.pointAtStrings(bytes, length) ? createTable(bytes.buffer, length) : undefined;
}

/** A table that owns `vec`, once `more` have been copied onto that. */
function tableOfVec(vec: VecHandle, more: Iterable<unknown>): CStrArray {
  try {
    const slot = native.slotOf(vec);
    let count = native.vecLength(vec);
    for (const value of more) {
      const content = cContent(value, `values[${count++}]`);
      native.vecPush(postSlot(0, slot), postText(1, content));
    }
    const buffer = allocateBuffer(native.vecPointerTableSize(vec), true);
    const written = native.vecWritePointerTable(vec, new Uint8Array(buffer));
    // The entry that stopped the table is null or holds a NUL. This throws the error for either.
    if (written < count) toCStr(native.entryAt(vec, written, true), `values[${written}]`);
    pointees.set(buffer, vec);
    return createTable(buffer, count);
  } catch (error) {
    native.dispose(vec);
    throw error;
  }
}
