/** The collections that can be shared and saved. The numbers are those of the snapshot format. */
export const kinds = { vec: 1, nullableVec: 2, set: 3, numberMap: 4, stringMap: 5, interner: 6 } as const;

export type Kind = (typeof kinds)[keyof typeof kinds];

export type ClassName = "StringVec" | "StringSet" | "StringMap" | "Interner";

const classNames: Record<Kind, ClassName> = {
  [kinds.vec]: "StringVec",
  [kinds.nullableVec]: "StringVec",
  [kinds.set]: "StringSet",
  [kinds.numberMap]: "StringMap",
  [kinds.stringMap]: "StringMap",
  [kinds.interner]: "Interner",
};

export function classNameOf(kind: Kind): ClassName {
  return classNames[kind];
}
