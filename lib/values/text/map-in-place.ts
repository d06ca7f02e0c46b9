import { isUint8Array } from "node:util/types";
import { native } from "../../binding";
import { countArgument, undetached } from "../../checks/arguments";
import { codedError, wrongType } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import type { MoreOrPlace } from "../cell/callbacks";
import { edit, peek } from "../cell/cell";
import { slabAround } from "../cell/pool";
import { CStr } from "../ffi/cstr";
import { CompactString } from "./compact-string";
import { pushedText, type TextLike } from "./value";

/**
 * Rewrites UTF-8 within its own bytes, from front to back. Characters are popped from the unmapped part,
 * and text is pushed into the room that they leave. The target is valid UTF-8 after every step.
 *
 * @example
 * const map = new MapInPlace(text);
 * for (let char = map.pop(); char !== undefined; char = map.pop()) if (char !== " ") map.push(char);
 * map.finish();
 */
export class MapInPlace {
  /** Undefined once finished. */
  #target: CompactString | Uint8Array | undefined;
  readonly #size: number;
  /** Never past `#unmappedStart`. */
  #mappedEnd = 0;
  #unmappedStart = 0;

  /** @throws `ERR_INVALID_UTF8` if `target` is bytes that are not UTF-8, and a `TypeError` if it is a view. */
  constructor(target: CompactString | Uint8Array) {
    if (!(target instanceof CompactString)) {
      // The bytes of a view may be those of clones too, or of a value that never changes.
      if (!isUint8Array(target) || target instanceof CStr || slabAround(target.buffer))
        throw wrongType("target", "a CompactString, or a Uint8Array that is not a read-only view", target);
      native.checkUtf8(undetached(target, "target"));
    }
    this.#target = target;
    this.#size = this.#target.byteLength;
  }

  /** The size of the mapped part: for a `Uint8Array`, how much of it holds the result. */
  get mappedByteLength(): number {
    return this.#mappedEnd;
  }

  /** What has been pushed. */
  mapped(): string {
    return native.decode(this.#bytes().subarray(0, this.#mappedEnd));
  }

  /** What has not been popped. */
  unmapped(): string {
    return native.decode(this.#bytes().subarray(this.#unmappedStart));
  }

  /** Takes the next character, or gives undefined if none is left. */
  pop(): string | undefined {
    refuseExtra("pop", 0, arguments);
    return this.popChars(1);
  }

  /** Takes the next `count` characters. For 0, or more than are left, it gives undefined and takes none. */
  popChars(count: number): string | undefined {
    const bytes = this.#bytes();
    if (countArgument(count, "count") === 0) return undefined;
    const last = native.skipChars(bytes, this.#unmappedStart, count - 1);
    if (last >= bytes.length) return undefined;
    const end = native.skipChars(bytes, last, 1);
    const taken = native.decode(bytes.subarray(this.#unmappedStart, end));
    this.#unmappedStart = end;
    return taken;
  }

  /**
   * Appends `text`, and then any `more`, to the mapped part.
   * @throws `ERR_CAPACITY` if it would overtake bytes that have not been popped.
   */
  push(text: TextLike, ...more: MoreOrPlace<TextLike>): this {
    const added = pushedText(text, more);
    const target = this.#checkedTarget();
    const size = Buffer.byteLength(added);
    const room = this.#unmappedStart - this.#mappedEnd;
    if (size > room)
      throw codedError("ERR_CAPACITY", `${size} bytes would overtake unread ones; there is room for ${room}`);
    if (target instanceof CompactString) edit(target, native.textOverwrite, this.#mappedEnd, added);
    else native.overwrite(target, this.#mappedEnd, added);
    this.#mappedEnd += size;
    return this;
  }

  /** Cuts a `CompactString` to the mapped part, and returns that part. Any later use is `ERR_DISPOSED`. */
  finish(): string {
    const mapped = this.mapped();
    if (this.#target instanceof CompactString) this.#target.truncate(this.#mappedEnd);
    this.#target = undefined;
    return mapped;
  }

  /**
   * Like `finish`, but keeps what has not been popped instead. That part moves to the start of the target, and
   * `mappedByteLength` becomes its size.
   */
  finishUnmapped(): string {
    const unmapped = this.unmapped();
    const target = this.#checkedTarget();
    this.#mappedEnd = this.#size - this.#unmappedStart;
    if (target instanceof CompactString) target.replaceRange(0, this.#unmappedStart, "");
    // Zeros follow, since the old end may start in the middle of a character.
    else target.copyWithin(0, this.#unmappedStart).fill(0, this.#mappedEnd);
    this.#target = undefined;
    return unmapped;
  }

  #checkedTarget(): CompactString | Uint8Array {
    if (this.#target === undefined) throw codedError("ERR_DISPOSED", "the MapInPlace has finished");
    if (this.#target.byteLength === this.#size) return this.#target;
    const { byteLength } = this.#target;
    throw codedError("ERR_OUT_OF_RANGE", `the target changed from ${this.#size} bytes to ${byteLength}`);
  }

  #bytes(): Uint8Array {
    const target = this.#checkedTarget();
    return target instanceof CompactString ? peek(target) : target;
  }
}
