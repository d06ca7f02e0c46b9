// The one list of value types. Options, snapshots, frozen files and messages all derive from it.
import { choiceArgument } from "../checks/arguments";
import type { ValueCodec } from "./value-codec";
import { byteValues } from "./values/bytes";
import { noValues } from "./values/none";
import { numberValues } from "./values/number";
import { stringValues } from "./values/string";

const byName = {
  number: numberValues,
  string: stringValues,
  bytes: byteValues,
} satisfies Record<string, ValueCodec>;

/** The types of value that a map can keep outside the JS heap. */
export type ValueTypeName = keyof typeof byName;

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
