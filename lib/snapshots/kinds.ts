// The number that a snapshot, saved or shared, has for its kind of collection and its type of value.
import { codedError } from "../checks/errors";
import type { ValueCodec } from "../codecs/value-codec";
import { offHeapValues } from "../codecs/values";
import { noValues } from "../codecs/values/none";
import { type Kind, kinds } from "../store/kinds";
import type { Store } from "../store/store";

export interface Content {
  readonly kind: Kind;
  readonly values: ValueCodec;
}

const byNumber = new Map<number | undefined, Content>([
  ...Object.values<Kind>(kinds).map((kind) => [kind.snapshotKind, { kind, values: noValues }] as const),
  ...offHeapValues.map((values) => [values.snapshotKind, { kind: kinds.map, values }] as const),
]);

/** Undefined for a number that no collection has. */
export function contentOf(snapshotKind: number): Content | undefined {
  return byNumber.get(snapshotKind);
}

export function snapshotKindOf({ kind, values }: Store): number {
  const snapshotKind = kind.snapshotKind ?? values.snapshotKind;
  if (snapshotKind !== undefined) return snapshotKind;
  const choices = offHeapValues.map(({ name }) => `{ values: "${name}" }`).join(" or ");
  throw codedError(
    "ERR_INVALID_ARG_TYPE",
    `a StringMap of JS values cannot be saved or shared; make it with ${choices}`,
  );
}
