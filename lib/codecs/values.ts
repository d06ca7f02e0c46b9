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

/** What `options.values` may be. */
export type ValueTypeName = keyof ValueInputs;

/** The same, where it may be left out. */
export type ValuesName = ValueTypeName | undefined;

/** What a map gives as a value, by its `values` option. Where that does not settle it, as for JSON, it is `V`. */
export type ValueOf<Values, V = unknown> = ByName<Values, string, Uint8Array, V>;

/** What it takes as one. */
export type ValueInput<Values, V = unknown> = ByName<Values, TextLike, BytesLike, V>;

/** The type for a `values` option that is known to be one name. */
type ByName<Values, Text, Bytes, Otherwise> = [Values] extends ["number"]
  ? number
  : [Values] extends ["string"]
    ? Text
    : [Values] extends ["bytes"]
      ? Bytes
      : Otherwise;

/** What a map takes as a value, if it gives `V`. */
export type ValueLike<V> = V | (V extends string ? TextLike : V extends Uint8Array ? BytesLike : never);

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
