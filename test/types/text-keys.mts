// Code for text alone needs no word about bytes. TypeScript 5 compiles this file too, in test/release.
import { CompactString, FrozenSet, Interner, StringMap, StringSet, StringVec, type TextLike } from "strcell";

// Where a new collection goes does not change the type of its keys.
export const either: StringSet | Set<string> = new StringSet(["a"]);
export const texts: Iterable<TextLike | null>[] = [new StringSet(), new Interner(), new StringVec()];
export const pairs: Iterable<readonly [TextLike, number]> = new StringMap([["a", 1]]);
StringVec.from(new StringSet(new Interner(new StringVec(["a"]))));
export const nullable: StringVec<string | null> = new StringVec([CompactString.from("a")]);
new StringSet().addAll(new Interner()).hasEach(new StringVec());

export const instances = (
  set: InstanceType<typeof StringSet>,
  interner: InstanceType<typeof Interner>,
  map: InstanceType<typeof StringMap>,
): [StringSet, Interner, StringMap] => [set, interner, map];
export const narrowed = (value: unknown): StringSet | StringVec | undefined =>
  value instanceof StringSet || value instanceof StringVec ? value : undefined;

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
  static override from(keys: Iterable<TextLike>): Tags {
    return new Tags(keys);
  }
  override has(key: TextLike): boolean {
    return super.has(key) || super.union([]).size === 0;
  }
}
export class Names extends StringVec {
  static override async fromAsync(texts: Iterable<string>): Promise<Names> {
    return new Names(texts);
  }
  override push(...texts: TextLike[]): this {
    return super.push(...texts);
  }
}
export class Hosts extends FrozenSet {
  static override open(name: string): FrozenSet {
    return FrozenSet.open(`${name}.frozen`);
  }
}
export const replaced: typeof StringSet = Tags;
export class Counts extends StringMap<number> {
  override set(key: TextLike, value: number | TextLike): this {
    return super.set(key, Number(value));
  }
}
export class Labels extends StringMap<string> {
  override set(key: TextLike, value: TextLike): this {
    return super.set(key, `${value}`);
  }
}
export class Anything extends StringMap {}
export class Keyed<V> extends StringMap<V, string> {}
