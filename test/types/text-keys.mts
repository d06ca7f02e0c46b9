// Code for text alone needs no word about bytes. The oldest TypeScript compiles this file too, in test/release.
import { CompactString, Interner, StringMap, StringSet, StringVec, type TextLike } from "strcell";

// Where a new collection goes does not change the type of its keys.
export const either: StringSet | Set<string> = new StringSet(["a"]);
export const texts: Iterable<TextLike | null>[] = [new StringSet(), new Interner(), new StringVec()];
export const pairs: Iterable<readonly [TextLike, number]> = new StringMap([["a", 1]]);
StringVec.from(new StringSet(new Interner(new StringVec(["a"]))));
export const nullable: StringVec<string | null> = new StringVec([CompactString.from("a")]);
new StringSet().addAll(new Interner()).hasEach(new StringVec());

export const narrowed = (value: unknown): StringSet | StringVec | undefined =>
  value instanceof StringSet || value instanceof StringVec ? value : undefined;

export const widened: StringVec<string | null> = StringVec.from(["a"]);
export const readOnly: ReadonlySet<string> = new StringSet();
export const readOnlyMap: ReadonlyMap<string, number> = new StringMap({ values: "number" });
export const anyValues: StringMap = StringMap.from([["a", 1]]);

export class Tags extends StringSet {
  override has(key: TextLike): boolean {
    return super.has(key) || super.union([]).size === 0;
  }
}
export class Keyed<V> extends StringMap<V> {}
