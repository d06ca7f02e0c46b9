import assert from "node:assert";
import fc from "fast-check";
import { B256, CompactString, StringMap } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";

const options = { values: "bytes" };

test("a map of bytes follows a Map through any edits, a snapshot and sharing", () => {
  const edit = fc.tuple(fc.nat(40), fc.option(fc.uint8Array({ maxLength: 30 }), { freq: 2 }));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 400, size: "max" }), (edits) => {
      const [map, model] = [new StringMap(options), new Map()];
      for (const [key, value] of edits) {
        for (const each of [map, model]) value === null ? each.delete(`${key}`) : each.set(`${key}`, value);
        assert.deepStrictEqual(map.get(`${key}`), model.get(`${key}`));
      }
      const shared = map.share();
      for (const copy of [
        map,
        StringMap.deserialize(map.serialize()),
        StringMap.attach(shared.handle).clone(),
      ])
        assert.deepStrictEqual([...copy], [...model]);
      shared.dispose();
    }),
    { numRuns: 30 },
  );
});

test("a value is copied on the way in and on the way out", () => {
  const value = new Uint8Array(2000).fill(1);
  const map = new StringMap(options).set("a", value);
  value.fill(2);
  map.get("a").fill(3);
  expect(map.get("a")).toEqual(new Uint8Array(2000).fill(1));
});

test("it takes any bytes, and no text", () => {
  const map = new StringMap(options).set("hash", B256.ZERO).set("text", CompactString.from("é"));
  expect(JSON.stringify(map)).toBe(`[["hash","0x${"00".repeat(32)}"],["text","0xc3a9"]]`);
  for (const value of ["text", 1, null, [1]])
    expect(() => map.set("new", value)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect(map.size).toBe(2);
  expect(() => StringMap.from(map, { values: "string" })).toThrow(coded("ERR_INVALID_ARG_TYPE"));
  expect(() => new StringMap({ ...options, keys: "bytes", lossy: true })).toThrow("is for text");
});
