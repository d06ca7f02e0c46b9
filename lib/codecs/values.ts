// The one list of value types. Options, snapshots, frozen files and messages all derive from it.
import { choiceArgument } from "../checks/arguments";
import type { BytesLike, TextLike } from "../values/text/value";
import type { ValueCodec } from "./value-codec";
import { byteValues } from "./values/bytes";
import { jsonValues } from "./values/json";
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
  /** Whatever `JSON.stringify` takes. */
  json: unknown;
}

/** What each is read as. */
export interface ValueOutputs {
  /** A JS number. */
  number: number;
  /** A new string. */
  string: string;
  /** A copy. */
  bytes: Uint8Array;
  /** What `JSON.parse` gives, anew at each read. */
  json: unknown;
}

/** What `options.values` may be. */
export type ValueTypeName = keyof ValueInputs;

const byName: Record<ValueTypeName, ValueCodec> = {
  number: numberValues,
  string: stringValues,
  bytes: byteValues,
  json: jsonValues,
};

const names = Object.keys(byName) as ValueTypeName[];

export const offHeapValues: readonly ValueCodec[] = Object.values(byName);

/** The codec that `options.values` names. */
export function valuesArgument(name: unknown): ValueCodec {
  return byName[choiceArgument(name, "options.values", names)];
}

/** The values that a field of a line can be. Nothing would check that a field is JSON. */
export type FieldTypeName = Exclude<ValueTypeName, "json">;

export function fieldValuesArgument(name: unknown): ValueCodec {
  return byName[choiceArgument<FieldTypeName>(name, "options.values", ["number", "string", "bytes"])];
}

/** The codec for a file's value type, which the addon has checked. */
export function valueCodecOf(id: number): ValueCodec {
  return offHeapValues.find((codec) => codec.id === id) ?? noValues;
}
