// An argument that a call would have to drop is a TypeError, and the call changes nothing.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import * as s from "strcell";
import { Address } from "strcell/evm";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";

const refusal = coded("ERR_INVALID_ARG_TYPE");
const lines = Buffer.from("a\na\n");
const set = () => s.StringSet.from(["a", "b"]);
const shared = () => new s.SharedMap({ values: "string", maxBytes: 1 << 16 });

test.each([
  ["minsize", (path) => s.FrozenSet.write(path, [], { minsize: 2 }), "minSize"],
  ["exclude", (path) => s.FrozenSet.merge(path, [["c"]], { exclude: ["c"] }), "except"],
  ["append", (path) => set().writeLines(path, { append: true }), "delimiter"],
  ["singal", (path) => set().save(path, { singal: AbortSignal.abort() }), "signal"],
  ["maxbytes", () => s.StringVec.readLines(lines, { maxbytes: 2 }), "maxBytes"],
  ["dedup", () => s.StringVec.readLines(lines, { dedup: true }), "dedupe"],
  ["value", () => new s.StringMap([], { value: "number" }), "values"],
  ["maximum", () => s.levenshtein("a", "b", { maximum: 1 }), "max"],
  ["startsWith", (path) => s.FrozenSet.open(path).keys({ startsWith: "a" }), "prefix"],
  ["expires", () => shared().set("a", "b", { expires: 1 }), "ttl"],
])("the unknown option %s is refused, with the known ones", async (option, call, known) => {
  const path = join(scratchFolder(), "good.frozen");
  await s.FrozenSet.write(path, ["a", "b"]);
  const before = readFileSync(path);
  const error = await (async () => call(path))().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TypeError);
  expect(error).toMatchObject({ option, message: expect.stringMatching(`may have .*\\b${known}\\b`) });
  expect(readFileSync(path)).toEqual(before);
});

test("an option that is undefined is one that is left out", () => {
  expect([...s.StringVec.fromLines(lines, { other: undefined, skipLines: undefined })]).toEqual(["a", "a"]);
});

test.each([[[]], [/a/], [new Map([["signal", 1]])], [Promise.resolve({})], [AbortSignal.abort()], [null]])(
  "%o is no object of options",
  (options) => expect(s.StringSet.fromAsync(["a"], options)).rejects.toThrow(refusal),
);

test("a path cannot be kept open", async () => {
  const path = join(scratchFolder(), "lines.txt");
  writeFileSync(path, "old\n");
  await expect(set().writeLines(path, { end: false })).rejects.toThrow(refusal);
  expect(readFileSync(path, "utf8")).toBe("old\n");
});

test.each([
  () => new s.StringMap().set("k", "v", { ttl: 1 }),
  () => new s.StringMap({ values: "number" }).increment("k", 1, { ttl: 1 }),
  () => set().add("c", "d"),
  () => set().difference(set(), set()),
  () => set().union(set(), set(), set()),
  () => set().addAll(["c"], ["d"]),
  () => set().clear({ prefix: "a" }),
  () => s.StringVec.from(["a"]).counts((word) => word.length),
  () => shared().delete("lock", "token"),
  () => shared().keys({ prefix: "a" }),
  () => s.CompactString.from("a").toString("hex"),
  () => s.B256.ZERO.toString("base64"),
  () => Address.ZERO.toString("base64"),
  () => s.fixedString(4).from("ab").replace("a", "b"),
  () => new s.MapInPlace(s.CompactString.from("a").asCStr()),
  () => s.CompactBytes.unsafeFromAddress(s.cstr`abc`.address, 1),
])("%s is refused", (call) => expect(call).toThrow(refusal));

test("a method that refuses more arguments is still a callback of forEach and map", () => {
  for (const source of [["c"], new Set("c"), new Map([["k", "c"]]), s.StringVec.from(["c"])]) {
    const keys = set();
    source.forEach(keys.add, keys);
    expect([...keys]).toEqual(["a", "b", "c"]);
    source.forEach(keys.delete, keys);
    expect([...keys]).toEqual(["a", "b"]);
  }
  const keys = set();
  expect([["a"], ["b"]].map(keys.difference, keys).map((rest) => [...rest])).toEqual([["b"], ["a"]]);
});

test("it is a callback of a stream's forEach too, which passes a signal", async () => {
  const keys = set();
  await Readable.from(["c"]).forEach(keys.add.bind(keys));
  expect([...keys]).toEqual(["a", "b", "c"]);
});

test.each([s.StringVec, s.StringSet, s.Interner])("%o says where its options go", (Type) => {
  expect(() => new Type({ keys: "bytes" })).toThrow("null with the options after it");
});
