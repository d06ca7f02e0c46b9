import * as arrow from "apache-arrow";
import fc from "fast-check";
import { StringVec } from "strcell";
import { fromArrow, toArrow } from "strcell/arrow";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { inFreshProcess } from "../support/process";
import { key } from "../support/strings";

const column = fc.array(fc.option(key), { maxLength: 90, size: "max" });
const throughIpc = (vector) =>
  arrow.tableFromIPC(arrow.tableToIPC(new arrow.Table({ vector }))).getChild("vector");

test("a vector comes back the same through Arrow's own IPC", () => {
  fc.assert(
    fc.property(column, (values) => {
      const vector = throughIpc(toArrow(StringVec.from(values, { nullable: true })));
      expect([String(vector.type), ...vector]).toEqual(["Utf8", ...values]);
      const back = fromArrow(vector);
      expect([back.isNullable, ...back]).toEqual([values.includes(null), ...values]);
    }),
    { numRuns: 60 },
  );
});

test("the round trip also works through require, where Arrow has another build", () => {
  const values = inFreshProcess(({ StringVec }, _, require) => {
    const { Table, tableFromIPC, tableToIPC } = require("apache-arrow");
    const { fromArrow, toArrow } = require("strcell/arrow");
    const vector = toArrow(StringVec.from(["é", null], { nullable: true }));
    return fromArrow(tableFromIPC(tableToIPC(new Table({ vector }))).getChild("vector"));
  });
  expect(values).toEqual(["é", null]);
});

test.each([
  new arrow.Utf8(),
  new arrow.LargeUtf8(),
  new arrow.Utf8View(),
  new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16()),
  new arrow.Dictionary(new arrow.Utf8(), new arrow.Uint32()),
])("a column of %s is read when chunked and sliced", (type) => {
  fc.assert(
    fc.property(column, column, fc.nat(40), fc.nat(140), (first, second, start, length) => {
      const whole = arrow.vectorFromArray(first, type).concat(arrow.vectorFromArray(second, type));
      const end = Math.min(start + length, whole.length);
      fc.pre(start <= end);
      expect([...fromArrow(whole.slice(start, end))]).toEqual([...first, ...second].slice(start, end));
      expect([...fromArrow(throughIpc(arrow.vectorFromArray(first, type)))]).toEqual(first);
    }),
    { numRuns: 40 },
  );
});

test("a malformed column is an error, not a read outside its buffers", () => {
  const vector = (properties) => new arrow.Vector([arrow.makeData({ length: 2, ...properties })]);
  const utf8 = (offsets, more) =>
    vector({
      type: new arrow.Utf8(),
      valueOffsets: Int32Array.from(offsets),
      data: Uint8Array.of(97, 0xc3, 0xa9),
      ...more,
    });
  const encoded = (data, Index) =>
    vector({ type: new arrow.Dictionary(new arrow.Utf8(), new Index()), data, dictionary: utf8([0, 1, 3]) });
  const views = (...fields) =>
    vector({
      type: new arrow.Utf8View(),
      length: 1,
      views: new Uint8Array(Int32Array.from(fields).buffer),
      variadicBuffers: [new Uint8Array(20)],
    });
  expect([...fromArrow(encoded(BigInt64Array.of(1n, 0n), arrow.Int64))]).toEqual(["é", "a"]);
  for (const malformed of [
    utf8([0, 1, 4]),
    utf8([0, 1, 0]),
    utf8([-1, 1, 3]),
    utf8([0, 1]),
    utf8([0, 1, 3], { offset: 8, nullCount: 1, nullBitmap: Uint8Array.of(1) }),
    encoded(Int8Array.of(0, 2), arrow.Int8),
    encoded(Int8Array.of(0, -1), arrow.Int8),
    encoded(BigInt64Array.of(0n, 1n << 32n), arrow.Int64),
    encoded(Int8Array.of(0), arrow.Int8),
    views(-1, 0, 0, 0),
    views(13, 0, 1, 0),
    views(13, 0, -1, 0),
    views(13, 0, 0, 8),
    views(13, 0, 0),
  ]) {
    expect(() => fromArrow(malformed)).toThrow(coded("ERR_OUT_OF_RANGE"));
  }
  expect(() => fromArrow(utf8([0, 1, 2]))).toThrow("entry 1: invalid UTF-8");
  expect(() => fromArrow(arrow.vectorFromArray([1.5]))).toThrow("received one of Float64");
  expect(() => fromArrow(null)).toThrow(TypeError);
  expect(() => toArrow(["a"])).toThrow(TypeError);
});

const encodedChunk = (dictionary, indices) =>
  arrow.makeData({
    type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32(), 0),
    length: indices.length,
    data: Int32Array.from(indices),
    dictionary,
  });

test("dictionaries that share chunks, in any order, give their own entries and no others", () => {
  const part = fc.array(fc.option(key), { minLength: 1, maxLength: 4 });
  const uses = fc.array(fc.array(fc.nat(3), { minLength: 1, maxLength: 4 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.tuple(part, part, part, part), uses, (parts, picks) => {
      const data = parts.map((values) => arrow.vectorFromArray(values, new arrow.Utf8()).data[0]);
      const dictionaries = picks.map((pick) => new arrow.Vector(pick.map((index) => data[index])));
      const chunks = dictionaries.map((each) => encodedChunk(each, [...Array(each.length).keys()]));
      expect([...fromArrow(new arrow.Vector(chunks))]).toEqual(picks.flat().flatMap((index) => parts[index]));
      const beyond = encodedChunk(dictionaries[0], [dictionaries[0].length]);
      expect(() => fromArrow(new arrow.Vector([...chunks, beyond]))).toThrow(coded("ERR_OUT_OF_RANGE"));
    }),
    { numRuns: 60 },
  );
});

test("each delta of a dictionary is read once", () => {
  const words = Array.from({ length: 50 }, (_, n) => `word ${n}`);
  const builder = arrow.makeBuilder({ type: new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()) });
  const column = throughIpc(new arrow.Vector(words.map((word) => builder.append(word).flush())));
  const deltas = column.data.at(-1).dictionary.data;
  let reads = 0;
  for (const delta of deltas) {
    const { values } = delta;
    const get = () => {
      reads++;
      return values;
    };
    Object.defineProperty(delta, "values", { get });
  }
  expect([...fromArrow(column)]).toEqual(words);
  expect([deltas.length, reads]).toEqual([50, 50]);
});
