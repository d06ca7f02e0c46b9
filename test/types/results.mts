import { B256, CompactString, cstr, fixedRecord, fixedString, StringSet, StringVec, TinyStr4 } from "strcell";
import { solType } from "strcell/evm";

const set = StringSet.from(["a"]);
export const forWebApis: ArrayBufferView<ArrayBuffer>[] = [
  set.serialize(),
  set.hasEach([]),
  StringVec.from([]).argsort(),
  CompactString.from("a").asBytes(),
  B256.ZERO.asBytes(),
  fixedString(1).from("a").toPascal(),
  fixedRecord({}).encode({}),
  cstr("a", { size: 2 }),
  solType("bool").encode(true),
  ...StringSet.from<Uint8Array<ArrayBuffer>>([], { keys: "bytes" }),
];
// @ts-expect-error: it is still an array of bytes
export const wrong: string = set.serialize();

// A plain `Uint8Array` may stand wherever a result does.
declare const plain: Uint8Array;
let bytes = set.serialize();
bytes = plain;
export const named: StringSet<Uint8Array> = StringSet.from([bytes], { keys: "bytes" });
export class Wrapped extends StringSet {
  override serialize(): Uint8Array {
    return plain;
  }
}

class Tag extends TinyStr4 {
  readonly isTag = true;
}
export const tag: Tag = Tag.from("a");
export const tags: TinyStr4[] = ["a"].map(TinyStr4.from);
export class Lower extends TinyStr4 {
  static override from(text: string): TinyStr4 {
    return TinyStr4.from(text.toLowerCase());
  }
}

class Text extends CompactString {
  readonly isText = true;
  static override withCapacity(capacity: number): CompactString {
    return CompactString.withCapacity(2 * capacity);
  }
}
export const text: Text = Text.from("a");
