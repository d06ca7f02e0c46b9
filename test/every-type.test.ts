// The rules that every type shares.
import {
  CompactBytes,
  CompactString,
  cstr,
  fixedString,
  Interner,
  StringMap,
  StringSet,
  StringVec,
} from "strcell";
import { expect, test } from "vitest";
import { coded } from "./support/errors";

test.each(
  Object.entries({
    CompactString: CompactString.from,
    CompactBytes: (text, options) => CompactBytes.from(text, options).toCompactString(),
    fixedString: fixedString(8).from,
    cstr,
    StringVec: (text, options) => StringVec.from([text], options).at(0),
    StringSet: (text, options) => [...StringSet.from([text], options)][0],
    Interner: (text, options) => Interner.from([text], options).resolve(0),
    "a StringMap's keys": (text, options) => [...StringMap.from([[text, 1]], options).keys()][0],
    "a StringMap's values": (text, options) =>
      StringMap.from([["k", text]], { values: "string", ...options }).get("k"),
  }),
)("`lossy` means the same for %s", (_, make) => {
  expect(`${make("a\ud800", { lossy: true })}`).toBe("a\ufffd");
  expect(() => make("a\ud800", { lossy: false })).toThrow(coded("ERR_INVALID_UTF16", { offset: 1 }));
  expect(() => make("a", { lossy: "yes" })).toThrow(coded("ERR_INVALID_ARG_TYPE"));
});

test("`lossy` leaves nulls, JS values and later edits alone", () => {
  expect(StringVec.from([null], { nullable: true, lossy: true }).toArray()).toEqual([null]);
  expect(StringMap.from([["k", "\ud800"]], { lossy: true }).get("k")).toBe("\ud800");
  expect(() => StringSet.from([], { lossy: true }).add("\ud800")).toThrow(coded("ERR_INVALID_UTF16"));
});

test.each([StringVec, StringSet, Interner])("$name opens a snapshot held in a strcell value", (Type) => {
  expect([...Type.deserialize(CompactBytes.from(Type.from(["a"]).serialize()))]).toEqual(["a"]);
});

test("lines are read from a strcell value as it was at the call", () => {
  const text = CompactString.from("line\n").repeat(500_000);
  const lines = StringVec.fromLines(text, { onProgress: () => text.replaceAllInPlace("line", "LINE") });
  expect([lines.length, ...lines.dedupe()]).toEqual([500_000, "line"]);
});
