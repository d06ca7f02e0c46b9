import { B256, FrozenMap, FrozenSet, Interner, StringMap, StringSet, StringVec } from "strcell";
import { expectTypeOf } from "vitest";

const bytes = new Uint8Array(20);
const set = StringSet.from([bytes, B256.ZERO], { keys: "bytes" });
expectTypeOf([...set.union([bytes])]).toEqualTypeOf<Uint8Array[]>();
expectTypeOf(new Interner<Uint8Array>(null, { keys: "bytes" }).resolve(0)).toEqualTypeOf<Uint8Array>();
expectTypeOf(StringMap.from([], { keys: "bytes", values: "number" }).top(1)).toEqualTypeOf<
  [Uint8Array, number][]
>();
expectTypeOf(StringMap.from([[bytes, [1]]], { keys: "bytes" })).toEqualTypeOf<
  StringMap<number[], Uint8Array>
>();
expectTypeOf(await StringSet.load("set", { keys: "bytes" })).toEqualTypeOf<typeof set>();
expectTypeOf(FrozenSet.open("set", { keys: "bytes" }).floor(B256.ZERO)).toEqualTypeOf<
  Uint8Array | undefined
>();
expectTypeOf(FrozenMap.open<number>("map", { keys: "bytes" })).toEqualTypeOf<FrozenMap<number, Uint8Array>>();
expectTypeOf(StringVec.from([bytes], { keys: "bytes" }).toJSON()).toEqualTypeOf<string[]>();
const vec = StringVec.from([bytes, null], { keys: "bytes", nullable: true });
expectTypeOf(vec.push(B256.ZERO, null).sort(Buffer.compare).at(0)).toEqualTypeOf<Uint8Array | null>();
expectTypeOf(vec.counts()).toEqualTypeOf<StringMap<number, Uint8Array>>();
new StringVec<Uint8Array>([B256.ZERO], { keys: "bytes" }).findAll({ prefix: bytes });
new StringMap<number, Uint8Array>({ keys: "bytes", values: "number" }).increment(bytes);
await FrozenSet.write("set", set, { keys: "bytes" });

// @ts-expect-error: text is not bytes
set.has("0x00");
// @ts-expect-error: text is not bytes
vec.push("0x00");
// @ts-expect-error: bytes are not text
StringSet.from([bytes]);
// @ts-expect-error: bytes are not text
new StringVec([bytes]);
// @ts-expect-error: bytes are not text
await FrozenSet.write("set", set);
// @ts-expect-error: it would be typed as a set of text
new StringSet(null, { keys: "bytes" });
// @ts-expect-error: it would be typed as a map of text
new StringMap({ keys: "bytes", values: "number" });
const widenedOptions = { keys: "bytes", signal: new AbortController().signal };
// @ts-expect-error: it would be typed as a set of text
await StringSet.load("set", widenedOptions);
const mapOptions = { keys: "bytes", values: "number" } as const;
// @ts-expect-error: it would be typed as a map of text
new StringMap(mapOptions);
// @ts-expect-error: the two do not mix
export const text: StringSet = set;

const blobs = new StringMap<Uint8Array>({ values: "bytes" });
expectTypeOf(blobs.set("a", bytes)).toEqualTypeOf<StringMap<Uint8Array>>();
expectTypeOf(StringMap.from([["a", B256.ZERO]], { values: "bytes" })).toEqualTypeOf<typeof blobs>();
expectTypeOf(await StringMap.load<Uint8Array>("map")).toEqualTypeOf<typeof blobs>();
expectTypeOf(StringMap.from([], { keys: "bytes", values: "bytes" })).toEqualTypeOf<
  StringMap<Uint8Array, Uint8Array>
>();
expectTypeOf(await vec.countsAsync()).toEqualTypeOf<StringMap<number, Uint8Array>>();
// @ts-expect-error: text is not bytes
blobs.set("a", "text");
expectTypeOf(await StringVec.load("vec", { keys: "bytes" })).toEqualTypeOf<StringVec<Uint8Array>>();
expectTypeOf(await StringVec.load<Uint8Array | null>("vec", { keys: "bytes" })).toEqualTypeOf<typeof vec>();
