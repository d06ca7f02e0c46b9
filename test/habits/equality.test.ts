import assert from "node:assert";
import { inspect } from "node:util";
import {
  CompactBytes,
  CompactString,
  cstr,
  FrozenMap,
  fixedBytes,
  fixedString,
  Interner,
  StringMap,
  StringSet,
  StringVec,
  TinyStr8,
} from "strcell";
import { expect, test } from "vitest";
import { frozenFile, opened } from "../support/frozen";

const many = Array.from({ length: 1200 }, (_, index) => `${index}`.padEnd(1000));

const makers = {
  CompactString: (text) => CompactString.from(text),
  "long CompactString": (text) => CompactString.from(many[0] + text),
  CompactBytes: (text) => CompactBytes.from(text).push(255),
  CStr: cstr,
  TinyStr8: TinyStr8.from,
  fixedString: fixedString(3).from,
  fixedBytes: (text) => fixedBytes(1).from(Buffer.from(text)),
  StringVec: (text) => StringVec.from([text]),
  "large StringVec": (text) => StringVec.from([...many, text]),
  StringSet: (text) => StringSet.from([text]),
  "large StringSet": (text) => StringSet.from([...many, text]),
  Interner: (text) => Interner.from([text]),
  "StringMap of objects": (text) => StringMap.from([["key", { text }]]),
  "StringMap of strings": (text) => StringMap.from([["key", text]], { values: "string" }),
  "large StringMap of numbers": (text) =>
    StringMap.from(
      many.map((key) => [key, text.charCodeAt(0)]),
      { values: "number" },
    ),
  FrozenSet: (text) => frozenFile([text]).then((path) => opened(path)),
  FrozenMap: (text) =>
    frozenFile([["key", Buffer.from(text)]], { values: "bytes" }).then((path) => opened(path, FrozenMap)),
};

test.each(Object.entries(makers))(
  "%s: deep equality follows content, and cloning keeps it or throws",
  async (name, make) => {
    const [a, same, b] = await Promise.all([make("a"), make("a"), make("b")]);
    assert.deepStrictEqual({ a }, { a: same });
    assert.notDeepStrictEqual({ a }, { a: b });
    assert.deepEqual(a, same);
    assert.notDeepEqual(a, b);
    expect(a).toStrictEqual(same);
    expect(a).not.toEqual(b);
    if (name === "CStr") expect([...structuredClone(a)]).toEqual([97, 0]);
    else expect(() => structuredClone({ a })).toThrow(/toJSON.*could not be cloned/);
  },
);

test("equality follows edits, and in node:assert the order of a set or a map does not count", () => {
  assert.deepStrictEqual(CompactString.from(many[1]).truncate(1), CompactString.from("1"));
  assert.deepStrictEqual(StringSet.from(many), StringSet.from(many.toReversed()));
  assert.deepStrictEqual(
    StringMap.from(Object.entries({ a: [1], b: 2 })),
    StringMap.from(Object.entries({ b: 2, a: [1] })),
  );
  assert.notDeepStrictEqual(Interner.from(["a", "b"]), Interner.from(["b", "a"]));
  assert.notDeepStrictEqual(StringVec.from([...many, "a", "b"]), StringVec.from([...many, "ab", ""]));
});

test("an iterator prints as one", () => {
  expect(inspect(new StringSet().keys())).toBe("[strcell Iterator]");
});
