import { inspect } from "node:util";
import { isUint8Array } from "node:util/types";
import { native } from "../../binding";
import { byteArrayArgument, stableBytesArgument, undetached } from "../../checks/arguments";
import { codedError, wrongType } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { copyOf, indexOfNul } from "../cell/buffer-of";
import {
  Cell,
  corrupted,
  homeOf,
  isInline,
  markAsViewed,
  peek,
  restorage,
  sizeOf,
  startOf,
} from "../cell/cell";
import { decoded } from "../cell/decoded";
import { maxShort, writeUtf8 } from "../cell/inline";
import { slabWithRoom } from "../cell/pool";
import { slabWithReply } from "../cell/posting";
import { previewText } from "../cell/preview";
import { asByteArray, type FilledBuffer } from "./from-c";

/** Anything that can give a view of itself as a C string, as every strcell string and byte type can. */
export interface CStrSource {
  /** Its bytes and their NUL. */
  asCStr(): CStr;
}

/** Shows the constructor that its caller has checked the bytes. */
const checked = Symbol("checked");

let createView: (buffer: ArrayBufferLike, offset: number, length: number) => CStr;

/**
 * A `Uint8Array` whose last byte, and no other, is NUL. Pass it to an FFI call as `const char*`. It keeps
 * its own bytes alive, and like a `const char*` it must not be written to. `subarray`, `slice` and the like
 * give plain arrays.
 *
 * @example
 * strlen(cstr("héllo")); // 6
 */
export class CStr extends Uint8Array<ArrayBufferLike> {
  private constructor(buffer: ArrayBufferLike, offset: number, length: number, proof: symbol) {
    if (proof !== checked) {
      throw codedError("ERR_INVALID_ARG_TYPE", "make a CStr with cstr() or CStr.fromBytesWithNul()");
    }
    super(buffer, offset, length);
  }

  static {
    createView = (buffer, offset, length) => new CStr(buffer, offset, length, checked);
    // A static getter would turn the class into a dictionary, and V8 would compile its callers again without end.
    Object.defineProperty(CStr, Symbol.species, { value: Uint8Array });
  }

  /**
   * Views `bytes`, which must end in their only NUL, without copying: it changes if they do.
   * @throws `ERR_INTERIOR_NUL`, or `ERR_OUT_OF_RANGE` if there is no NUL.
   */
  static fromBytesWithNul(bytes: Uint8Array | FilledBuffer): CStr {
    refuseExtra("fromBytesWithNul", 1, arguments);
    const view = CStr.fromBytesUntilNul(bytes);
    if (view.length === bytes.byteLength) return view;
    throw interiorNul(view.countBytes());
  }

  /**
   * Views `bytes` up to their first NUL, without copying: for a buffer that C has filled. **It changes when C reuses
   * the buffer.** For a copy, pass it to `CompactBytes.from`, or use `CompactBytes.fill`.
   * @throws `ERR_OUT_OF_RANGE` if there is no NUL.
   */
  static fromBytesUntilNul(bytes: Uint8Array | FilledBuffer): CStr {
    refuseExtra("fromBytesUntilNul", 1, arguments);
    const array = byteArrayArgument(asByteArray(bytes, "bytes"), "bytes");
    const nul = indexOfNul(array);
    if (nul >= 0) return createView(array.buffer, array.byteOffset, nul + 1);
    throw codedError("ERR_OUT_OF_RANGE", `bytes must hold a NUL; received ${array.length} bytes with none`);
  }

  /** The address of the first byte. It is valid while this view is reachable. */
  get address(): bigint {
    return native.addressOf(undetached(this, "this"));
  }

  /** The length without the NUL, as `strlen` gives it. C wants this beside a pointer, and not `byteLength`. */
  countBytes(): number {
    return undetached(this, "this").length - 1;
  }

  /** Whether it is only a NUL. */
  get isEmpty(): boolean {
    return this.countBytes() === 0;
  }

  /** A copy of the bytes without the NUL, in a buffer of its own. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return copyOf(contentOf(this));
  }

  /**
   * Its text, without the NUL: as UTF-8, or in one of `Buffer`'s other encodings.
   * @throws `ERR_INVALID_UTF8`
   */
  override toString(encoding?: BufferEncoding, start?: number, end?: number): string {
    return decoded(contentOf(this), encoding, start, end);
  }

  /** Like `toString`, with U+FFFD for invalid UTF-8. */
  toStringLossy(): string {
    return native.decodeLossy(contentOf(this));
  }

  /** The same as `toString`. */
  toJSON(): string {
    return this.toString();
  }

  /** Whether the bytes before the NUL are those of `other`. Anything but text or bytes gives false. */
  equals(other: string | Uint8Array | CStrSource | null | undefined): boolean {
    const content = other instanceof Cell ? peek(other) : (ownCStr(other) ?? other);
    return isSameContent(contentOf(this), content);
  }

  /** -1, 0 or 1, in byte order, as `strcmp` orders. */
  compare(other: string | Uint8Array | CStrSource): number {
    refuseExtra("compare", 1, arguments);
    return native.compare(contentOf(this), cContent(other, "other"));
  }

  /** @internal */
  [inspect.custom](): string {
    return this.length === 0 ? "CStr <detached>" : `CStr ${previewText(contentOf(this))}`;
  }
}

function contentOf(view: CStr): Uint8Array {
  const length = view.countBytes();
  return new Uint8Array(view.buffer, view.byteOffset, length);
}

export function interiorNul(offset: number): Error {
  return codedError("ERR_INTERIOR_NUL", `a C string cannot hold the NUL at offset ${offset}`, { offset });
}

export function viewAsCStr(cell: Cell): CStr {
  const size = sizeOf(cell);
  // A full cell has no room for the NUL.
  if (size === native.cellWidth && isInline(cell) && indexOfNul(peek(cell)) < 0)
    restorage(cell, native.cellMoveToHeap);
  const home = homeOf(cell);
  const start = startOf(cell, home);
  const nul = indexOfNul(home.bytes, start, start + size + 1) - start;
  if (nul !== size) throw nul < 0 ? corrupted() : interiorNul(nul);
  markAsViewed(cell);
  return createView(home.buffer, start, size + 1);
}

/** In UTF-16 units. Its UTF-8 takes at most a fifth of a slab. */
const longestPooled = 512;

/** A copy of `text` in the pool, with no cell. Undefined if it is too long for that, or no C string can hold it. */
export function pooledCStr(text: string): CStr | undefined {
  if (text.length > longestPooled) return undefined;
  const slab = slabWithRoom(3 * text.length + 1);
  const { bytes, used: start } = slab;
  const end = writeUtf8(text, bytes, start, start + maxShort);
  const size = end < 0 ? native.encodeCString(text, bytes, start) : end - start;
  return size < 0 ? undefined : createView(slab.buffer, slab.take(size + 1), size + 1);
}

/** A copy in the pool of the `size` bytes of the addon's reply, which has no NUL. */
export function repliedCStr(size: number): CStr {
  const slab = slabWithReply(size);
  return createView(slab.buffer, slab.take(size + 1), size + 1);
}

/** The NUL of a `CStr` is not part of its content. Anything else is returned as it is. */
export function withoutNul<T>(value: T): T | Uint8Array {
  return value instanceof CStr && value.length > 0 ? contentOf(value) : value;
}

/** Whether `other` is these bytes, as an array or as a JS string. */
export function isSameContent(bytes: Uint8Array, other: unknown): boolean {
  if (typeof other === "string") return native.equals(bytes, other);
  return isUint8Array(other) && native.equals(bytes, withoutNul(other));
}

/** The view that `value` gives of itself, or undefined if it is not a `CStrSource`. */
export function ownCStr(value: unknown): CStr | undefined {
  if (value instanceof CStr) return undetached(value, "value");
  const source = value as Partial<CStrSource> | null | undefined;
  if (typeof source?.asCStr !== "function") return undefined;
  const view = source.asCStr();
  if (view instanceof CStr) return view;
  throw wrongType("the result of asCStr()", "a CStr", view);
}

/** What a C string made from `value` would hold before its NUL. */
export function cContent(value: unknown, name: string): string | Uint8Array {
  if (typeof value === "string") return value;
  const view = ownCStr(value);
  if (view !== undefined) return contentOf(view);
  if (isUint8Array(value)) return stableBytesArgument(value, name);
  throw wrongType(name, "a string, a Uint8Array or a strcell string", value);
}
