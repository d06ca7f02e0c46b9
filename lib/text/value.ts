// What all string types have in common, and how any of them becomes an argument for the addon.
import { inspect } from "node:util";
import { type NativeText, native } from "../binding";
import { Cell, peek, query, sizeOf, view } from "../cell/cell";
import { codedError, wrongType } from "../checks/errors";
import { CStr, viewAsCStr } from "../ffi/c-str";

/** What a text parameter takes: a JS string or any strcell string. */
export type TextLike = string | TextValue | CStr;

/** Shows a constructor that its caller will give the new value a cell. */
export const internal = Symbol("internal");

/** The base of every strcell string and byte type. */
export abstract class Value extends Cell {
  /** @internal */
  constructor(proof: typeof internal) {
    super();
    if (proof !== internal) {
      throw codedError("ERR_INVALID_ARG_TYPE", `make a ${new.target.name} with ${new.target.name}.from()`);
    }
  }

  /** The size in bytes. */
  get byteLength(): number {
    return sizeOf(this);
  }

  /** A view of the bytes, with no copy. Later edits do not change it, and it must not be written to. */
  asBytes(): Uint8Array {
    return view(this);
  }

  /**
   * A view of the bytes and their NUL, with no copy, except that an inline value of exactly 24 bytes moves
   * to the heap once. Later edits do not change it.
   * @throws `ERR_INTERIOR_NUL`
   */
  asCStr(): CStr {
    return viewAsCStr(this);
  }
}

/** The base of every strcell string type. Its bytes are valid UTF-8. */
export abstract class TextValue extends Value {
  /** @throws `ERR_CAPACITY` if it is too long for a JS string. */
  override toString(): string {
    return query(this, native.cellToString);
  }

  /** The same as `toString`. */
  toJSON(): string {
    return this.toString();
  }

  /** Whether `other` is the same text. */
  equals(other: TextLike): boolean {
    const text = textArgument(other, "other");
    return native.equals(peek(this), text);
  }

  /** -1, 0 or 1, in byte order, which is code point order. */
  compare(other: TextLike): number {
    const text = textArgument(other, "other");
    return native.compare(peek(this), text);
  }

  /** @internal */
  [inspect.custom](): string {
    const shown = 10_000;
    const bytes = peek(this);
    const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes.subarray(0, shown), {
      stream: true,
    });
    const rest = bytes.length > shown ? `... ${bytes.length} bytes in all` : "";
    return `${this.constructor.name} ${inspect(text)}${rest}`;
  }
}

/** The result is good until the next edit of `value`, so no caller's code may run before it is used. */
export function textArgument(value: unknown, name: string): NativeText {
  if (typeof value === "string") return value;
  if (value instanceof TextValue) return peek(value);
  if (value instanceof CStr) return value.toString();
  throw wrongType(name, "a string or a strcell string", value);
}
