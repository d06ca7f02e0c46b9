import { FrozenMap, StringMap, StringSet, StringVec } from "strcell";
import { expectTypeOf } from "vitest";

expectTypeOf(StringMap.from([["a", 1]])).toEqualTypeOf<StringMap<number>>();
expectTypeOf(new StringMap([["a", "b"]])).toEqualTypeOf<StringMap<string>>();
expectTypeOf(await StringMap.readLines("a", { valueField: 1 })).toEqualTypeOf<StringMap<string>>();
expectTypeOf(StringVec.from([null], { nullable: true })).toEqualTypeOf<StringVec<string | null>>();
expectTypeOf(await StringVec.load<string | null>("a")).toEqualTypeOf<StringVec<string | null>>();
expectTypeOf(await StringVec.readColumns("a", [0, 1])).toEqualTypeOf<[StringVec, StringVec]>();
StringSet.from(await StringVec.load("a"));
// @ts-expect-error: it is not nullable
StringVec.from([null]);
// @ts-expect-error: the values are not numbers
StringMap.from([["a", "b"]], { values: "number" });

type User = { name: string };
expectTypeOf(new StringMap<User>({ values: "json" }).get("a")).toEqualTypeOf<User | undefined>();
expectTypeOf(StringMap.from<User>([], { values: "json" })).toEqualTypeOf<StringMap<User>>();
expectTypeOf(StringMap.from([["a", { name: "b" }]], { values: "json" })).toEqualTypeOf<StringMap<User>>();
expectTypeOf(await StringMap.load<User>("a")).toEqualTypeOf<StringMap<User>>();
expectTypeOf(FrozenMap.open<User>("a").get("a")).toEqualTypeOf<User | undefined>();
