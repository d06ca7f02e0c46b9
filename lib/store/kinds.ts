// The one list of the kinds of collection.

/** What a store is, apart from its codecs. */
export interface Kind {
  readonly className: string;
  /** What it iterates over: entries that may repeat, distinct keys, or pairs of a distinct key and a value. */
  readonly form: "list" | "set" | "map";
  /** Its number in a snapshot. That of a map comes from its value codec. */
  readonly snapshotKind?: number;
  /** Others edit it too. So a copy of its store is the same map, and only its iterator can read all of it. */
  readonly isShared?: boolean;
}

export const kinds = {
  vec: { className: "StringVec", form: "list", snapshotKind: 1 },
  nullableVec: { className: "StringVec", form: "list", snapshotKind: 2 },
  set: { className: "StringSet", form: "set", snapshotKind: 3 },
  map: { className: "StringMap", form: "map" },
  interner: { className: "Interner", form: "set", snapshotKind: 6 },
  frozenSet: { className: "FrozenSet", form: "set" },
  frozenMap: { className: "FrozenMap", form: "map" },
  sharedMap: { className: "SharedMap", form: "map", isShared: true },
} as const satisfies Record<string, Kind>;
