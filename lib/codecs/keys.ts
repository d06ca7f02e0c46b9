// The key codecs. The addon stores text and bytes alike, so they differ only on the way in and out.
import { isUint8Array } from "node:util/types";
import type { NativeText, Posted } from "../binding";
import { boxCapacity, postSlot, postText, postWords } from "../binding/mailbox";
import { codedError } from "../checks/errors";
import { Cell, isInline, offsetOf, sizeOf, slabOf } from "../values/cell/cell";
import { CStr } from "../values/ffi/cstr";
import {
  type BytesLike,
  bytesArgument,
  type TextLike,
  TextValue,
  textArgument,
  Value,
} from "../values/text/value";

/** What a collection gives as a key. */
export type Key = string | Uint8Array;

/** What a collection takes as a key, if it gives `K`. */
export type KeyLike<K> = K extends Uint8Array ? BytesLike : K extends string ? TextLike : never;

/** The option that makes a collection of bytes, and that opens one. */
export interface ByteKeys {
  /** The keys are any bytes. It takes any `BytesLike`, and gives `Uint8Array`s, each a copy. */
  keys: "bytes";
}

/** What `options.keys` may be. */
export type KeysName = "bytes" | undefined;

/** The same option, for a call that infers the type of its keys from it. */
export interface KeysOption<Keys = KeysName> {
  /** `"bytes"` for keys of any bytes, and left out for text. */
  keys?: Keys;
}

/** What a collection gives as a key, by its `keys` option. */
export type KeyOf<Keys> = Keys extends "bytes" ? Uint8Array : string;

/** What it takes as one. */
export type KeyInput<Keys> = Keys extends "bytes" ? BytesLike : TextLike;

/**
 * `K`, but never inferred from where a result goes: in `StringVec.from(new StringSet())`, TypeScript would take the set
 * for one of text or bytes. Unlike `NoInfer`, it leaves no trace in the type.
 */
export type Settled<K> = [K][K extends unknown ? 0 : never];

/** The `keys` option of a collection that gives `K`. */
export type KeysNameOf<K> = [Extract<K, Uint8Array>] extends [never] ? undefined : "bytes";

/** A checked key. An inline value is posted from its cell, since making a view of it takes longer than a look-up. */
export type Postable = NativeText | Cell;

export function postContent(box: number, key: Postable): Posted<NativeText> {
  return typeof key !== "string" && key instanceof Cell
    ? postWords(box, slabOf(key).words, offsetOf(key) >> 2, sizeOf(key))
    : postText(box, key);
}

/** The first argument of a call on one key: the collection and the key, both in box 0. */
export function postKey(slot: number, key: Postable): Posted {
  const posted = postContent(0, key);
  postSlot(0, slot);
  return posted as never;
}

/** How keys cross between JS and the addon. */
export interface KeyCodec {
  /** For messages. */
  readonly name: "text" | "bytes";
  /** Tells the addon to give `Uint8Array`s, and is the key type of every file format. */
  readonly isBytes: boolean;
  /** What a key takes on the JS heap, beside its content. */
  readonly heapBytes: number;
  /** Checks a key. The result lasts as that of `textArgument` does. */
  accept(value: unknown, name: string, repairs: boolean): NativeText;
  /** The same for the mailbox, which copies a short key. */
  postable(value: unknown, name: string, repairs: boolean): Postable;
}

export const textKeys: KeyCodec = {
  name: "text",
  isBytes: false,
  heapBytes: 32,
  accept: textArgument,
  postable: (value, name, repairs) =>
    value instanceof TextValue && isInline(value) ? value : textArgument(value, name, repairs),
};

export const byteKeys: KeyCodec = {
  name: "bytes",
  isBytes: true,
  heapBytes: 224,
  accept: bytesArgument,
  postable(value: unknown, name: string): Postable {
    if (value instanceof Value && isInline(value)) return value;
    // To ask whether short bytes are shared would move them off V8's heap.
    const isShort = isUint8Array(value) && value.length !== 0 && value.length <= boxCapacity;
    return isShort && !(value instanceof CStr) ? value : bytesArgument(value, name);
  },
};

/** The codec for a file's key type. */
export function keyCodecOf(isBytes: boolean): KeyCodec {
  return isBytes ? byteKeys : textKeys;
}

export function needsText(what: string): Error {
  return codedError("ERR_INVALID_ARG_TYPE", `${what} is for text, and the keys are bytes`);
}

/** Ends a sentence about something that has `actual` keys, and is opened with the other option. */
export function otherKeys(actual: KeyCodec): string {
  return `has keys of ${actual.name}: ${actual.isBytes ? "pass" : "leave out"} { keys: "bytes" }`;
}
