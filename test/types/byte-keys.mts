import {
  B256,
  FrozenMap,
  FrozenSet,
  Interner,
  StringMap,
  StringSet,
  StringVec,
  type TextLike,
} from "strcell";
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
// @ts-expect-error: it gives plain arrays
new StringSet<Buffer>(null, { keys: "bytes" });
// @ts-expect-error: the two do not mix
export const text: StringSet = set;

// Code for text alone needs no word about bytes.
export const widened: StringVec<string | null> = StringVec.from(["a"]);
export const readOnly: ReadonlySet<string> = new StringSet();
export const attached: StringSet[] = ["handle"].map(StringSet.attach);
export function generic<T extends string | null>(
  texts: StringVec<T>,
  text: TextLike,
  more: T[],
): StringVec<T> {
  texts
    .push(text, ...more)
    .set(texts.indexOf("a"), "b")
    .sort((a, b) => a.localeCompare(b));
  texts.counts().increment(texts.join(), texts.findAll({ prefix: "a" }).length + texts.binarySearch(text));
  return new StringVec<T>(texts.toJSON());
}
export class Tags extends StringSet {
  override has(key: TextLike): boolean {
    return super.has(key) || super.union([]).size === 0;
  }
}
export class Names extends StringVec {
  override push(...texts: TextLike[]): this {
    return super.push(...texts);
  }
}
