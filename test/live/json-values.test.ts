import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { FrozenMap, StringMap } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { inFreshProcess, root } from "../support/process";

const values = "json";
/** The content of the fixtures, so it must never change. */
const entries = [
  ["list", [1, "two", null]],
  ["null", null],
  ["object", { name: "Żółć 🦀", lone: "\ud800", nested: { long: "x".repeat(300) } }],
  ["text", "1"],
];
const fixture = (name) => readFileSync(join(root, "test/fixtures", name));

test("a value comes back as JSON has it, anew at each read", () => {
  const map = StringMap.from(entries, { values }).set("date", new Date(0));
  expect([...map]).toEqual([...entries, ["date", "1970-01-01T00:00:00.000Z"]]);
  expect([map.get("null"), map.get("absent")]).toEqual([null, undefined]);
  map.get("list").push(4);
  expect(map.get("list")).toHaveLength(3);
});

const cycle = {};
cycle.self = cycle;

test.each([
  undefined,
  () => 1,
  Symbol("s"),
  1n,
  { a: 1n },
  cycle,
  Number.NaN,
  Promise.resolve(1),
  new Map([[1, 2]]),
])("%s is a TypeError, and changes nothing", (value) => {
  const map = StringMap.from([["a", 1]], { values });
  expect(() => map.set("a", value)).toThrow(TypeError);
  expect(() => map.set("b", value)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect([...map]).toEqual([["a", 1]]);
});

test("a toJSON may use the map, or dispose of it", () => {
  const map = new StringMap({ values });
  map.set("outer", { toJSON: () => map.set("inner", 1).size });
  expect(Object.fromEntries(map)).toEqual({ inner: 1, outer: 1 });
  expect(() => map.set("a", { toJSON: () => [map.dispose()] })).toThrow(coded("ERR_DISPOSED"));
});

test("a snapshot, saved or shared, knows that it holds JSON", () => {
  const map = StringMap.from(entries, { values });
  expect(Buffer.from(map.serialize())).toEqual(fixture("v1/json-map.strcell"));
  expect([...StringMap.deserialize(fixture("v1/json-map.strcell"))]).toEqual(entries);
  const shared = map.share();
  expect([...StringMap.attach(shared.handle)]).toEqual(entries);
  shared.dispose();
});

test("so does a frozen file, and what is merged or thawed from it", async () => {
  const path = join(scratchFolder(), "json.frozen");
  await FrozenMap.write(path, entries, { values });
  expect(readFileSync(path)).toEqual(fixture("frozen-v1/json-map.frozen"));
  await FrozenMap.merge(path, [path, [["z", { a: 1 }]]]);
  const frozen = FrozenMap.fromBytes(readFileSync(path));
  await frozen.verify();
  const all = [...entries, ["z", { a: 1 }]];
  expect([[...frozen], frozen.get("z"), frozen.valueAt(0)]).toEqual([all, { a: 1 }, entries[0][1]]);
  expect([...StringMap.from(frozen, { values }).set("z", 2)]).toEqual([...entries, ["z", 2]]);
});

test("between JSON and strings, values are converted and never taken as they are stored", () => {
  const strings = StringMap.from([["a", "1"]], { values: "string" });
  const json = StringMap.from(strings, { values });
  expect([json.get("a"), StringMap.from(json, { values: "string" }).get("a")]).toEqual(["1", "1"]);
});

test("large maps that differ only inside a value are not deeply equal", () => {
  const mapOf = (id) => StringMap.from([["k".repeat(1 << 20), { id }]], { values });
  expect([isDeepStrictEqual(mapOf(1), mapOf(1)), isDeepStrictEqual(mapOf(1), mapOf(2))]).toEqual([
    true,
    false,
  ]);
});

test("values that would fill the JS heap once they are parsed are refused", () => {
  const codes = inFreshProcess(
    ({ StringMap }) => {
      const [map, value] = [new StringMap({ values: "json" }), Array(5000).fill({})];
      for (let key = 0; key < 500; key++) map.set(`${key}`, value);
      return [() => map.toJSON(), () => new StringMap(map)].map((call) => {
        try {
          return call().length;
        } catch (error) {
          gc();
          return error.code;
        }
      });
    },
    { flags: ["--max-old-space-size=48"] },
  );
  expect(codes).toEqual(["ERR_OUT_OF_MEMORY", "ERR_OUT_OF_MEMORY"]);
});
