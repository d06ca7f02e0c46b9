// The one list of value types. Options, snapshots, frozen files and messages all derive from it.
import { choiceArgument } from "../checks/arguments";
import type { BytesLike, TextLike } from "../values/text/value";
import type { ValueCodec } from "./value-codec";
import { byteValues } from "./values/bytes";
import { noValues } from "./values/none";
import { numberValues } from "./values/number";
import { stringValues } from "./values/string";

/** The types of value that a map can keep outside the JS heap, and what each is written from. */
export interface ValueInputs {
  /** Any JS number. */
  number: number;
  /** Any text. */
  string: TextLike;
  /** Any bytes. */
  bytes: BytesLike;
}

/** What each is read as. */
export interface ValueOutputs {
  /** A JS number. */
  number: number;
  /** A new string. */
  string: string;
  /** A copy. */
  bytes: Uint8Array;
}

/** What `options.values` may be. */
export type ValueTypeName = keyof ValueInputs;

const byName: Record<ValueTypeName, ValueCodec> = {
  number: numberValues,
  string: stringValues,
  bytes: byteValues,
};

const names = Object.keys(byName) as ValueTypeName[];

export const offHeapValues: readonly ValueCodec[] = Object.values(byName);

/** The codec that `options.values` names. */
export function valuesArgument(name: unknown): ValueCodec {
  return byName[choiceArgument(name, "options.values", names)];
}

/** The codec for a file's value type, which the addon has checked. */
export function valueCodecOf(id: number): ValueCodec {
  return offHeapValues.find((codec) => codec.id === id) ?? noValues;
}
