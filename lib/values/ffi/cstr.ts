import { inspect } from "node:util";
import { isUint8Array } from "node:util/types";
import { native } from "../../binding";
import { attached, byteArrayArgument, stableBytesArgument } from "../../checks/arguments";
import { codedError, wrongType } from "../../checks/errors";
import { indexOfNul } from "../cell/buffer-of";
import { Cell, peek, viewWithNul } from "../cell/cell";
import { decoded } from "../cell/decoded";
import { slabWithRoom } from "../cell/pool";
import { previewText } from "../cell/preview";
import { asByteArray, type FilledBuffer } from "./from-c";
import { givePlainParts } from "./plain-parts";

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
    givePlainParts(CStr);
  }

  /**
   * Views `bytes`, which must end in their only NUL, without copying: it changes if they do.
   * @throws `ERR_INTERIOR_NUL`, or `ERR_OUT_OF_RANGE` if there is no NUL.
   */
  static fromBytesWithNul(bytes: Uint8Array | FilledBuffer): CStr {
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
    const array = byteArrayArgument(asByteArray(bytes, "bytes"), "bytes");
    const nul = indexOfNul(array);
    if (nul >= 0) return createView(array.buffer, array.byteOffset, nul + 1);
    throw codedError("ERR_OUT_OF_RANGE", `bytes must hold a NUL; received ${array.length} bytes with none`);
  }

  /** The address of the first byte. It is valid while this view is reachable. */
  get address(): bigint {
    return native.addressOf(attached(this, "this"));
  }

  /** The length without the NUL, as `strlen` gives it. C wants this beside a pointer, and not `byteLength`. */
  countBytes(): number {
    return attached(this, "this").length - 1;
  }

  /** Whether it is only a NUL. */
  get isEmpty(): boolean {
    return this.countBytes() === 0;
  }

  /** A view of the bytes without the NUL. */
  toBytes(): Uint8Array {
    const length = this.countBytes();
    return new Uint8Array(this.buffer, this.byteOffset, length);
  }

  /**
   * Its text, without the NUL: as UTF-8, or in one of `Buffer`'s other encodings.
   * @throws `ERR_INVALID_UTF8`
   */
  override toString(encoding?: BufferEncoding, start?: number, end?: number): string {
    return decoded(this.toBytes(), encoding, start, end);
  }

  /** Like `toString`, with U+FFFD for invalid UTF-8. */
  toStringLossy(): string {
    return native.decodeLossy(this.toBytes());
  }

  /** The same as `toString`. */
  toJSON(): string {
    return this.toString();
  }

  /** Whether the bytes before the NUL are those of `other`. Anything but text or bytes gives false. */
  equals(other: string | Uint8Array | CStrSource | null | undefined): boolean {
    const content = other instanceof Cell ? peek(other) : (ownCStr(other) ?? other);
    return isSameContent(this.toBytes(), content);
  }

  /** -1, 0 or 1, in byte order, as `strcmp` orders. */
  compare(other: string | Uint8Array | CStrSource): number {
    return native.compare(this.toBytes(), cContent(other, "other"));
  }

  /** @internal */
  [inspect.custom](): string {
    return this.length === 0 ? "CStr <detached>" : `CStr ${previewText(this.toBytes())}`;
  }
}

export function interiorNul(offset: number): Error {
  return codedError("ERR_INTERIOR_NUL", `a C string cannot hold the NUL at offset ${offset}`, { offset });
}

export function viewAsCStr(cell: Cell): CStr {
  return viewWithNul(cell, createView);
}

/** In UTF-16 units. Its UTF-8 takes at most a fifth of a slab. */
const longestPooled = 512;
/** Up to here, a loop is quicker than a call. */
const longestLooped = 40;

/** A copy of `text` in the pool, with no cell. Undefined if it is too long for that, or no C string can hold it. */
export function pooledCStr(text: string): CStr | undefined {
  if (text.length > longestPooled) return undefined;
  const slab = slabWithRoom(3 * text.length + 1);
  const { bytes, used: start } = slab;
  let end = start;
  let at = 0;
  for (const looped = text.length > longestLooped ? 0 : text.length; at < looped; at++) {
    const unit = text.charCodeAt(at);
    if (unit === 0 || unit >= 0x800) break;
    if (unit >= 0x80) bytes[end++] = 0xc0 | (unit >> 6);
    bytes[end++] = unit < 0x80 ? unit : 0x80 | (unit & 0x3f);
  }
  const size = at === text.length ? end - start : native.encodeCString(text, bytes, start);
  // What the loop wrote is taken in any case, since the rest of a slab must be zero.
  slab.take(Math.max(size, end - start) + 1);
  return size < 0 ? undefined : createView(slab.buffer, start, size + 1);
}

/** The NUL of a `CStr` is not part of its content. Anything else is returned as it is. */
export function withoutNul<T>(value: T): T | Uint8Array {
  return value instanceof CStr && value.length > 0 ? value.toBytes() : value;
}

/** Whether `other` is these bytes, as an array or as a JS string. */
export function isSameContent(bytes: Uint8Array, other: unknown): boolean {
  if (typeof other === "string") return native.equals(bytes, other);
  return isUint8Array(other) && native.equals(bytes, withoutNul(other));
}

/** The view that `value` gives of itself, or undefined if it is not a `CStrSource`. */
export function ownCStr(value: unknown): CStr | undefined {
  if (value instanceof CStr) return attached(value, "value");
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
  if (view !== undefined) return view.toBytes();
  if (isUint8Array(value)) return stableBytesArgument(value, name);
  throw wrongType(name, "a string, a Uint8Array or a strcell string", value);
}
