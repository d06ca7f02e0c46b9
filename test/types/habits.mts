import {
  CompactBytes,
  CompactString,
  type FixedString,
  fixedBytes,
  fixedRecord,
  fixedString,
  nullableField,
  StringMap,
  TinyStr,
  TinyStr4,
} from "strcell";
import { expectTypeOf } from "vitest";

// @ts-expect-error: it would throw
new CompactString();
// @ts-expect-error: it would throw
new TinyStr4("a");
expectTypeOf(["a"].map(CompactString.from)).toEqualTypeOf<CompactString[]>();
expectTypeOf(["a"].map(CompactBytes.from)).toEqualTypeOf<CompactBytes[]>();
expectTypeOf(["a"].map(fixedString(2).from)).toEqualTypeOf<FixedString<2>[]>();

class UserId extends fixedBytes(16, "UserId") {
  get shard(): number {
    return 0;
  }
}
expectTypeOf(UserId.zero()).toEqualTypeOf<UserId>();

expectTypeOf(new StringMap({ values: "number" })).toEqualTypeOf<StringMap<number>>();
expectTypeOf(new StringMap({ values: "string", lossy: true })).toEqualTypeOf<StringMap<string>>();
expectTypeOf(new StringMap<1 | 2>({ values: "number" }).get("a")).toEqualTypeOf<1 | 2 | undefined>();
export class Counts extends StringMap<number> {}

export const isNumeric = (value: unknown): boolean => value instanceof TinyStr && value.isAsciiNumeric();
expectTypeOf(
  fixedRecord({ zone: nullableField(TinyStr4) }).decode(new Uint8Array(4)).zone,
).toEqualTypeOf<TinyStr4 | null>();

// What takes several texts is still a callback for `forEach`.
const appended = fixedString(9).from("");
for (const value of [appended, CompactString.from(""), CompactBytes.from("")])
  ["a"].forEach(value.push, value);
["a"].forEach(appended.tryPush, appended);
appended.pushTruncating("a", "b").tryPush("c", "d");
