import fc from "fast-check";
import {
  B256,
  CompactBytes,
  CompactString,
  cstr,
  FixedBytes,
  FixedString,
  fixedBytes,
  fixedRecord,
  fixedString,
  Interner,
  MapInPlace,
  nullableField,
  StringMap,
  StringSet,
  StringVec,
  TinyStr,
  TinyStr4,
} from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";

test("sort and argsort honour a comparator as an array does", () => {
  fc.assert(
    fc.property(fc.array(fc.string({ maxLength: 30 })), (words) => {
      const byLength = (a, b) => b.length - a.length;
      const vec = StringVec.from(words);
      expect(vec.take(vec.argsort(byLength)).toArray()).toEqual(words.toSorted(byLength));
      expect(vec.sort(byLength).toArray()).toEqual(words.toSorted(byLength));
    }),
  );
  const vec = StringVec.from([null, "a", "b"], { nullable: true });
  expect(vec.sort((a, b) => b.localeCompare(a)).toArray()).toEqual(["b", "a", null]);
  expect(() => vec.sort(() => vec.pop())).toThrow(coded("ERR_READ_ONLY"));
  expect(() => vec.sort("desc")).toThrow(TypeError);
  expect(vec.push("c").toArray()).toEqual(["b", "a", null, "c"]);
});

test("dedupe honours a key, and keys are equal as in a Set", () => {
  const vec = StringVec.from(["Ab", "aB", "c", "AB"]);
  expect(
    vec
      .clone()
      .dedupe((word) => word.toLowerCase())
      .toArray(),
  ).toEqual(["Ab", "c"]);
  const keys = [
    1,
    "1",
    1n,
    1,
    Number.NaN,
    Number.NaN,
    0,
    -0,
    null,
    "null",
    undefined,
    {},
    {},
    "\ud800",
    "\ud801",
  ];
  const kept = StringVec.from(keys.map((_, index) => `${index}`)).dedupe((_, index) => keys[index]);
  expect([...kept].map((index) => keys[index])).toEqual([...new Set(keys)]);
  expect(() => vec.dedupe(() => vec.clear())).toThrow(coded("ERR_READ_ONLY"));
  expect(vec.length).toBe(4);
});

test("dedupe takes keys of bytes by content, and apart from text", () => {
  const keys = [Buffer.from("a"), Uint8Array.of(97), CompactBytes.from("a"), "a", B256.random(), cstr("a")];
  const vec = StringVec.from(keys.map((_, index) => `${index}`));
  expect([...vec.dedupe((_, index) => keys[index])]).toEqual(["0", "3", "4"]);
});

test("a method with the name of one of JS's own takes the same arguments, past the end too", () => {
  const letters = fc.string({ unit: fc.constantFrom("a", "b", ","), maxLength: 6 });
  fc.assert(
    fc.property(letters, letters, fc.oneof(fc.nat(9), fc.constant(Infinity)), (text, part, at) => {
      for (const value of [CompactString.from(text), fixedString(9).from(text)]) {
        for (const name of ["indexOf", "lastIndexOf", "includes", "startsWith", "endsWith"])
          expect(value[name](part, at), name).toBe(text[name](part, at));
        expect([...value.split(",", Math.min(at, 9))]).toEqual(text.split(",", Math.min(at, 9)));
        expect(value.isCharBoundary(at)).toBe(at <= text.length);
      }
      for (const Type of [CompactString, CompactBytes]) {
        expect(`${Type.from(text).slice(at)}|${Type.from(text).slice(0, at)}`).toBe(
          `${text.slice(at)}|${text.slice(0, at)}`,
        );
      }
      expect(StringVec.from([...text]).includes("a", Math.min(at, 9))).toBe([...text].includes("a", at));
    }),
  );
  expect(`${fixedBytes(1).ZERO.concat(Uint8Array.of(1), Uint8Array.of(2))}`).toBe("0x000102");
  expect([CompactBytes.from("é").toString("hex"), cstr("é").toString("latin1")]).toEqual(["c3a9", "Ã©"]);
});

test.each([CompactString, CompactBytes, fixedString(9)])(
  "%o: push appends all its arguments, or none",
  (Type) => {
    const value = Type.from("a");
    expect(`${value.push("b", "c", value)}`).toBe("abca");
    expect(() => value.push("d", null)).toThrow(TypeError);
    ["x", "y"].forEach(value.push, value);
    expect(`${value}`).toBe("abcaxy");
    expect(["p", "q"].map(Type.from).join()).toBe("p,q");
    expect(() => Type.from("p", 1)).toThrow(TypeError);
  },
);

test.each([
  ["tryPush", () => fixedString(9).from(""), String],
  ["pushTruncating", () => fixedString(9).from(""), String],
  ["push", () => CompactString.from(""), String],
  ["push", () => CompactBytes.from(""), String],
  ["push", roomyMapper, (map) => map.finish()],
])("%s appends all its arguments, but not those that any forEach adds (%#)", (method, make, read) => {
  const value = make();
  value[method]("a", "b", "c");
  expect(() => value[method]("x", null)).toThrow(TypeError);
  for (const last of [["z"], new Set("z"), StringVec.from(["z"])])
    expect(() => value[method]("x", "y", last)).toThrow(TypeError);
  for (const source of [
    ["d"],
    new Set("e"),
    new Map([["k", "f"]]),
    StringVec.from(["g"]),
    StringSet.from(["h"]),
  ])
    source.forEach(value[method], value);
  expect(read(value)).toBe("abcdefgh");
});

function roomyMapper() {
  const map = new MapInPlace(Buffer.alloc(9));
  map.popChars(9);
  return map;
}

test("several texts fit, or are cut, as one", () => {
  const name = fixedString(3).from("a");
  expect([name.tryPush("b", "cd"), `${name}`, `${name.pushTruncating("b", "é", "c")}`]).toEqual([
    false,
    "a",
    "ab",
  ]);
  const map = roomyMapper();
  expect(() => map.push("12345", "67890")).toThrow(coded("ERR_CAPACITY"));
  expect(map.finish()).toBe("");
});

test("equals answers for anything, and the same in either order", () => {
  const forms = (text) => [
    CompactString.from(text),
    CompactBytes.from(text),
    cstr(text),
    TinyStr4.from(text),
    fixedString(4).from(text),
  ];
  for (const value of forms("a")) {
    for (const same of [...forms("a"), "a", Buffer.from("a")]) expect(value.equals(same)).toBe(true);
    for (const other of [
      ...forms("b"),
      CompactBytes.from("a\0"),
      cstr(Uint8Array.of(255)),
      null,
      undefined,
      97,
      {},
      [97],
      "\ud800",
    ])
      expect(value.equals(other)).toBe(false);
  }
  expect([null, 0, `${B256.ZERO}`, "0x00"].map((other) => B256.ZERO.equals(other))).toEqual([
    false,
    false,
    true,
    false,
  ]);
});

test("the NUL of a CStr is never content", () => {
  expect(`${CompactString.fromUtf8(cstr("a"))}${CompactString.fromUtf8([cstr("b"), cstr("c")])}`).toBe("abc");
  expect(`${CompactBytes.from(cstr("a")).push(cstr("b")).asCStr()}`).toBe("ab");
  expect(StringVec.fromLines(cstr("a\nb")).toArray()).toEqual(["a", "b"]);
  expect(`${fixedBytes(1).from(cstr("a"))}`).toBe("0x61");
  expect(`${fixedString(4).fromBytes(cstr("abc"))}`).toBe("abc");
});

test("a collection can repair its keys for life, in look-ups and in what is made from it", () => {
  const [bad, good] = ["a\ud800", "a\ufffd"];
  const set = new StringSet().repairAlways().add(bad);
  expect([[...set], set.has(bad), [...set.hasEach([bad])], set.isSupersetOf([bad])]).toEqual([
    [good],
    true,
    [1],
    true,
  ]);
  expect([...set.clone().addAll(["b\udc00"]).intersection([bad]).add("\ud800")]).toEqual([good, "\ufffd"]);
  expect(set.isDisjointFrom(new Set([bad, "b"]))).toBe(false);
  expect(set.delete(bad)).toBe(true);
  const counts = new StringMap({ values: "number" }).repairAlways();
  expect([counts.increment(bad), counts.increment(good), counts.get(bad)]).toEqual([1, 2, 2]);
  const ids = new Interner().repairAlways();
  expect([ids.intern(bad), ids.idOf(bad), ...ids.internAll([bad])]).toEqual([0, 0, 0]);
  expect(new StringVec().repairAlways().push(bad).slice().indexOf(bad)).toBe(0);
  expect(() => new StringSet().add(bad)).toThrow(coded("ERR_INVALID_UTF16"));
});

test("set methods walk the smaller side, and take any set-like object", () => {
  const set = StringSet.from(["a", "b", "c"]);
  const endless = { size: Infinity, has: (key) => key !== "b", keys: () => expect.unreachable() };
  expect([[...set.intersection(endless)], [...set.difference(endless)]]).toEqual([["a", "c"], ["b"]]);
  expect([set.isSubsetOf(endless), set.isSupersetOf(endless), set.isDisjointFrom(endless)]).toEqual([
    false,
    false,
    false,
  ]);
  const small = { size: 2, has: () => expect.unreachable(), keys: () => [1, "c"].values() };
  expect([[...set.intersection(small)], [...set.difference(small)]]).toEqual([["c"], ["a", "b"]]);
  expect([set.isSubsetOf(small), set.isSupersetOf(small), set.isDisjointFrom(small)]).toEqual([
    false,
    false,
    false,
  ]);
  expect(set.isDisjointFrom(new Set([1, "\ud800"]))).toBe(true);
  expect(set.isSubsetOf(new Set([..."abcd"].map(CompactString.from)))).toBe(true);
  expect(set.isSubsetOf([...new Set(["a", CompactString.from("b"), "c"])])).toBe(true);
  expect(() => set.union(small)).toThrow(TypeError);
});

test("a field may be empty, the abstract classes work with instanceof, and ZERO stays zero", () => {
  const Place = fixedRecord({ zone: nullableField(TinyStr4) });
  expect(Place.decode(Place.encode({ zone: null }))).toEqual({ zone: null });
  expect(Place.decode(Place.encode({ zone: "CET" }))).toEqual({ zone: TinyStr4.from("CET") });
  expect(() => nullableField("u8").encode(0)).toThrow(RangeError);
  expect([
    TinyStr4.from("a") instanceof TinyStr,
    B256.ZERO instanceof FixedBytes,
    fixedString(1).from("") instanceof FixedString,
  ]).toEqual([true, true, true]);
  B256.ZERO.asBytes()[0] = 1;
  expect([B256.ZERO.isZero(), B256.zero() === B256.ZERO]).toEqual([true, true]);
});
