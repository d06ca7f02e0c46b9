import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import {
  B256,
  CompactBytes,
  CompactString,
  cstr,
  cstrArray,
  FrozenMap,
  FrozenSet,
  Interner,
  StringMap,
  StringSet,
  StringVec,
} from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { frozenBytes, frozenFile } from "../support/frozen";
import { built, inFreshProcess, root, runNode } from "../support/process";
import { startWorker } from "../support/workers";

const keys = "bytes";
const wrongType = coded("ERR_INVALID_ARG_TYPE");
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const distinct = (list) => [...new Map(list.map((bytes) => [hex(bytes), bytes])).values()];
const startsWith = (bytes, prefix) => hex(bytes).startsWith(hex(prefix));

/** Few distinct values. Their sizes straddle those of both cells and of the mailbox, and they end in each kind of tag. */
const key = fc
  .tuple(
    fc.constantFrom(0, 7, 10, 22, 23, 255, 1100),
    fc.constantFrom(0, 0xff),
    fc.array(fc.constantFrom(0, 0x41, 0xbf, 0xc0, 0xd8, 0xff), { maxLength: 2 }),
  )
  .map(([size, filler, end]) => Uint8Array.of(...new Uint8Array(size).fill(filler), ...end));
const list = fc.array(key, { maxLength: 40, size: "max" });

test("a vector agrees with an array", () => {
  fc.assert(
    fc.property(list, key, (model, sought) => {
      const vec = StringVec.from(model, { keys });
      const digits = model.map(hex);
      expect(vec.toArray()).toStrictEqual(model);
      expect(model.map((_, index) => vec.at(index))).toStrictEqual(model);
      expect(vec.indexOf(sought)).toBe(digits.indexOf(hex(sought)));
      const passing = (isWanted) =>
        model.flatMap((bytes, index) => (isWanted(Buffer.from(bytes)) ? [index] : []));
      expect([...vec.findAll({ prefix: sought })]).toEqual(passing((bytes) => startsWith(bytes, sought)));
      expect([...vec.findAll({ contains: sought })]).toEqual(passing((bytes) => bytes.includes(sought)));
      expect([...vec.counts()].map(([bytes]) => bytes)).toEqual(distinct(model));
      expect([...vec.clone().dedupe((bytes) => bytes)]).toEqual(distinct(model));
      expect([...vec.clone().sort(Buffer.compare)].map(hex)).toEqual(digits.toSorted());
      expect([...vec.dedupe().sort()].map(hex)).toEqual([...new Set(digits)].sort());
      expect(vec.binarySearch(sought) >= 0).toBe(digits.includes(hex(sought)));
      expect(vec.push(sought).pop()).toStrictEqual(sought);
    }),
    { numRuns: 25 },
  );
});

test("a set, a map and an interner agree with a Map of hex", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(key, fc.boolean()), { maxLength: 60, size: "max" }), (steps) => {
      const [set, interner] = [StringSet.from([], { keys }), new Interner(null, { keys })];
      const maps = [new StringMap({ keys }), new StringMap({ keys, values: "number" })];
      const model = new Map();
      for (const [index, [bytes, adds]] of steps.entries()) {
        expect(set.has(bytes)).toBe(model.has(hex(bytes)));
        expect(interner.resolve(interner.intern(bytes))).toStrictEqual(bytes);
        if (adds) set.add(bytes);
        else set.delete(bytes);
        for (const map of maps) adds ? map.set(bytes, index) : map.delete(bytes);
        adds ? model.set(hex(bytes), index) : model.delete(hex(bytes));
      }
      const all = steps.map(([bytes]) => bytes);
      expect([...set].map(hex)).toEqual([...model.keys()]);
      for (const map of maps)
        expect([...map].map(([bytes, value]) => [hex(bytes), value])).toEqual([...model]);
      expect(maps[1].top(1).map(([bytes]) => model.get(hex(bytes)))).toEqual(
        [...model.values()].sort((a, b) => b - a).slice(0, 1),
      );
      expect([...interner.internAll(all)].map((id) => interner.resolve(id))).toEqual(all);
      for (const batch of [all, StringVec.from(all, { keys })])
        for (const table of [set, ...maps])
          expect([...table.hasEach(batch)]).toEqual(all.map((bytes) => Number(model.has(hex(bytes)))));
    }),
    { numRuns: 25 },
  );
});

test("the methods of sets compare content, whatever holds the other keys", () => {
  const holders = [
    (other) => other,
    (other) => new Set(other),
    (other) => StringSet.from(other, { keys }),
    (other) =>
      StringMap.from(
        other.map((bytes) => [bytes, 1]),
        { keys },
      ),
  ];
  fc.assert(
    fc.property(list, list, fc.constantFrom(...holders), (a, b, hold) => {
      const [set, other, ours, theirs] = [
        StringSet.from(a, { keys }),
        hold(b),
        new Set(a.map(hex)),
        new Set(b.map(hex)),
      ];
      const shared = [...ours].filter((digits) => theirs.has(digits));
      expect(new Set([...set.intersection(other)].map(hex))).toEqual(new Set(shared));
      expect([
        set.union(other).size,
        set.difference(other).size,
        set.symmetricDifference(other).size,
      ]).toEqual([
        ours.size + theirs.size - shared.length,
        ours.size - shared.length,
        ours.size + theirs.size - 2 * shared.length,
      ]);
      expect([set.isSubsetOf(other), set.isSupersetOf(other), set.isDisjointFrom(other)]).toEqual([
        shared.length === ours.size,
        shared.length === theirs.size,
        shared.length === 0,
      ]);
    }),
  );
});

test("a frozen set agrees with a sorted array", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(key, { maxLength: 150, size: "max" }), list, async (given, queries) => {
      const set = FrozenSet.fromBytes(await frozenBytes(given, { keys }), { keys });
      const model = distinct(given).sort(Buffer.compare);
      await set.verify();
      expect([...set.keys({ reverse: true })].map(hex)).toEqual(model.map(hex).reverse());
      for (const sought of queries) {
        const atMost = model.filter((bytes) => Buffer.compare(bytes, sought) <= 0);
        expect(set.floor(sought)).toStrictEqual(atMost.at(-1));
        expect(set.indexOf(sought)).toBe(model.map(hex).indexOf(hex(sought)));
        expect(set.count({ prefix: sought })).toBe(model.filter((bytes) => startsWith(bytes, sought)).length);
        expect(set.prefixesOf(sought).map(hex)).toEqual(
          atMost.filter((bytes) => bytes.length > 0 && startsWith(sought, bytes)).map(hex),
        );
      }
    }),
    { numRuns: 25 },
  );
});

test("a key is any bytes, and is copied both ways", () => {
  const given = Uint8Array.of(104, 105);
  const set = StringSet.from([given, B256.ZERO], { keys });
  const shared = new Uint8Array(new SharedArrayBuffer(2)).map((_, at) => 104 + at);
  given.fill(0);
  [...set][0].fill(0);
  for (const form of [
    Buffer.from("hi"),
    shared,
    cstr("hi"),
    CompactString.from("hi"),
    CompactBytes.from("hi"),
    new Uint8Array(32),
  ])
    expect(set.has(form)).toBe(true);
  structuredClone(given.buffer, { transfer: [given.buffer] });
  for (const form of ["hi", hex(shared), [104, 105], new Uint16Array(1), given, null])
    expect(() => set.has(form)).toThrow(wrongType);
});

const sample = [Uint8Array.of(), Uint8Array.of(0xff, 0), new Uint8Array(24), new Uint8Array(40).fill(0xc0)];
const pairs = sample.map((bytes, index) => [bytes, "é".repeat(index)]);
const fixture = (path) => join(root, "test/fixtures", path);

describe.each([
  { name: "vec", Type: StringVec, entries: [null, ...sample], options: { nullable: true } },
  { name: "set", Type: StringSet, entries: sample },
  { name: "interner", Type: Interner, entries: sample },
  { name: "string-map", Type: StringMap, entries: pairs, options: { values: "string" } },
])("a $name", ({ name, Type, entries, options }) => {
  const create = () => Type.from(entries, { ...options, keys });

  test("opens whole from version 1, which is what is written today", async () => {
    const path = fixture(`v1/byte-keys-${name}.strcell`);
    expect([...(await Type.load(path, { keys }))]).toStrictEqual(entries);
    expect(Buffer.from(create().serialize())).toEqual(readFileSync(path));
    expect(runNode([built("cli.js"), "inspect", path]).stdout).toContain("keys of bytes");
  });

  test("is the same through a clone, a file and another thread", async () => {
    const path = join(scratchFolder(), "saved");
    await (await Type.fromAsync(entries, { ...options, keys })).clone().save(path);
    expect(await Type.load(path, { keys })).toStrictEqual(create());
    const shared = create().share();
    const worker = startWorker(
      (strcell, [type, handle], port) =>
        port.postMessage([...strcell[type].attach(handle, { keys: "bytes" })]),
      [Type.name, shared.handle],
    );
    expect(await once(worker, "message")).toEqual([entries]);
    shared.dispose();
  });

  test("prints its keys in hex, and its JSON reads back", () => {
    expect(inspect(create())).toContain("<ff 00>");
    const parsed = JSON.parse(JSON.stringify(create()), (_, value) =>
      typeof value === "string" && value.startsWith("0x") ? CompactBytes.fromHex(value) : value,
    );
    expect(Type.from(parsed, { ...options, keys })).toStrictEqual(create());
  });

  test("opens only as what it is", () => {
    for (const [collection, asked, advice] of [
      [create(), undefined, "pass"],
      [Type.from([], options), { keys }, "leave out"],
    ]) {
      const shared = collection.share();
      expect(() => Type.deserialize(collection.serialize(), asked)).toThrow(`${advice} { keys: "bytes" }`);
      expect(() => Type.attach(shared.handle, asked)).toThrow(`${advice} { keys: "bytes" }`);
      shared.dispose();
    }
    expect([Type.from([], options).serialize()].map(Type.deserialize)).toHaveLength(1);
    expect(() => Type.from([], { keys: "byte" })).toThrow(coded("ERR_OUT_OF_RANGE"));
  });
});

test("a frozen map of version 1 opens whole, only as what it is, and is what is written today", async () => {
  const path = fixture("frozen-v1/byte-keys-map.frozen");
  const map = FrozenMap.open(path, { keys });
  expect([...map]).toStrictEqual(pairs.toSorted(([a], [b]) => Buffer.compare(a, b)));
  expect(map.get(sample[1])).toBe("é");
  const thawed = await StringMap.fromAsync(map, { keys, values: "string" });
  for (const source of [pairs, map, thawed])
    expect(await frozenBytes(source, { keys, values: "string" })).toEqual(readFileSync(path));
  expect(() => FrozenMap.open(path)).toThrow('pass { keys: "bytes" }');
  const text = await frozenBytes(["a"]);
  expect(() => FrozenSet.fromBytes(text, { keys })).toThrow('leave out { keys: "bytes" }');
});

test("no call takes a collection with keys of the other type", async () => {
  const all = async (given, options) => [
    StringVec.from(given, options),
    StringSet.from(given, options),
    Interner.from(given, options),
    StringMap.from(
      given.map((each) => [each, 1]),
      { ...options, values: "number" },
    ),
    FrozenSet.fromBytes(await frozenBytes(given, options), options),
    FrozenMap.fromBytes(
      await frozenBytes(
        given.map((each) => [each, 1]),
        { ...options, values: "number" },
      ),
      options,
    ),
  ];
  const methods =
    "addAll internAll hasEach hasAll union intersection difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom".split(
      " ",
    );
  const [text, bytes] = [await all(["a"]), await all([Uint8Array.of(0xff)], { keys })];
  for (const [ours, theirs, options] of [
    [text, bytes, {}],
    [bytes, text, { keys }],
  ]) {
    for (const other of theirs) {
      const calls = [
        ...ours.flatMap((own) => methods.filter((name) => name in own).map((name) => () => own[name](other))),
        ...["from", "fromAsync"].flatMap((name) => [
          ...[StringVec, StringSet, Interner].map((Type) => () => Type[name](other, options)),
          () => StringMap[name](other, { ...options, values: "number" }),
        ]),
        () => frozenFile(other, options),
        () => frozenFile(other, { ...options, values: "number" }),
      ];
      for (const call of calls)
        await expect(async () => call(), `${call}`).rejects.toThrow(/must hold (bytes|text)/);
    }
  }
});

test("what has meaning only for text is refused", async () => {
  const vec = StringVec.from([Uint8Array.of(0xff)], { keys });
  const frozen = FrozenSet.fromBytes(await frozenBytes(vec, { keys }), { keys });
  const calls = [
    () => vec.join(),
    () => vec.nearest("a"),
    () => frozen.nearest("a"),
    () => vec.repairAlways(),
    () => vec.writeLines(join(scratchFolder(), "lines")),
    () => vec[Symbol.for("strcell.lend")](),
    () => StringSet.from([], { keys, lossy: true }),
    async () => (await import("strcell/arrow")).toArrow(vec),
  ];
  for (const call of calls)
    await expect(async () => call()).rejects.toThrow("is for text, and the keys are bytes");
});

test("a map repairs its strings, and not its keys", () => {
  const map = StringMap.from([[cstr(Uint8Array.of(0xff)), "\ud800"]], {
    keys,
    values: "string",
    lossy: true,
  }).repairAlways();
  expect([...map.set(cstr(Uint8Array.of(0xfe)), "\ud800")]).toEqual([
    [Uint8Array.of(0xff), "\ufffd"],
    [Uint8Array.of(0xfe), "\ufffd"],
  ]);
  expect([...map.hasEach([cstr(Uint8Array.of(0xff))])]).toEqual([1]);
});

test("bytes without a NUL go to C", () => {
  const vec = StringVec.from([Uint8Array.of(0xff), Uint8Array.of(0xff, 0)], { keys });
  expect([...vec.cstr(0)]).toEqual([0xff, 0]);
  expect(() => cstrArray(vec)).toThrow(coded("ERR_INTERIOR_NUL", { offset: 1 }));
});

test("an array of keys that the JS heap could not hold is refused", () => {
  const job = ({ StringVec }) => {
    const vec = StringVec.from([new Uint8Array(20)], { keys: "bytes" }).take(new Uint32Array(400_000));
    try {
      return vec.toArray().length;
    } catch (error) {
      return error.code;
    }
  };
  expect(inFreshProcess(job, { flags: ["--max-old-space-size=64"] })).toBe("ERR_OUT_OF_MEMORY");
});
