// Every call that takes many entries, crossed with every kind of source.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { FrozenMap, FrozenSet, Interner, SharedMap, StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { frozenBytes, numbered } from "../support/frozen";

const wrongType = coded("ERR_INVALID_ARG_TYPE");

async function frozen(Type, source, options) {
  const path = join(scratchFolder(), "file.frozen");
  await Type.write(path, source, options);
  return Type.fromBytes(readFileSync(path), { keys: options.keys });
}

const withHole = (collection, gone) => {
  collection.delete(gone);
  return collection;
};

/** `make(items, options, extra)` gives a source of `items`, which are distinct and in order. */
const keySources = {
  array: { make: (keys) => keys },
  generator: { make: (keys) => keys.values() },
  Set: { make: (keys) => new Set(keys) },
  "async generator": {
    isAsync: true,
    make: async function* (keys) {
      yield* keys;
    },
  },
  StringVec: { isOurs: true, make: (keys, options) => StringVec.from(keys, options) },
  "nullable StringVec": {
    isOurs: true,
    make: (keys, options) => StringVec.from(keys, { ...options, nullable: true }),
  },
  StringSet: { isOurs: true, make: (keys, options) => StringSet.from(keys, options) },
  "StringSet with a hole": {
    isOurs: true,
    make: (keys, options, extra) => withHole(StringSet.from([extra, ...keys], options), extra),
  },
  Interner: { isOurs: true, make: (keys, options) => Interner.from(keys, options) },
  FrozenSet: { isOurs: true, make: (keys, options) => frozen(FrozenSet, keys, options) },
};

/** One that `isLive` has no order, and is read while it is being edited. */
const pairSources = {
  array: keySources.array,
  Map: { make: (pairs) => new Map(pairs) },
  "async generator": keySources["async generator"],
  "StringMap of JS values": { isOurs: true, make: (pairs, { keys }) => StringMap.from(pairs, { keys }) },
  StringMap: { isOurs: true, make: (pairs, options) => StringMap.from(pairs, options) },
  "StringMap with a hole": {
    isOurs: true,
    make: (pairs, options, extra) =>
      withHole(StringMap.from([[extra, pairs[0][1]], ...pairs], options), extra),
  },
  FrozenMap: { isOurs: true, make: (pairs, options) => frozen(FrozenMap, pairs, options) },
  SharedMap: {
    isOurs: true,
    isLive: true,
    make: (pairs, options) =>
      pairs.reduce(
        (map, [key, value]) => map.set(key, value),
        new SharedMap({ ...options, maxBytes: (1 << 16) + pairs.length * 200 }),
      ),
  },
};

const setOf = (keys, options) => StringSet.from(keys, options);
const frozenSetOf = async (keys, options) => FrozenSet.fromBytes(await frozenBytes(keys, options), options);

/** `prepare(keys, options)` gives a function of a source, which gives the keys that it has found there. */
const keyCalls = {};
for (const Type of [StringVec, StringSet, Interner]) {
  keyCalls[`new ${Type.name}`] = { prepare: (_, options) => (source) => new Type(source, options) };
  keyCalls[`${Type.name}.from`] = { prepare: (_, options) => (source) => Type.from(source, options) };
  keyCalls[`${Type.name}.fromAsync`] = {
    isAsync: true,
    prepare: (_, options) => (source) => Type.fromAsync(source, options),
  };
}
keyCalls["FrozenSet.write"] = {
  isAsync: true,
  prepare: (_, options) => (source) => frozen(FrozenSet, source, options),
};
keyCalls.addAll = { prepare: (_, options) => (source) => setOf([], options).addAll(source) };
keyCalls.internAll = {
  prepare: (_, options) => (source) => {
    const interner = new Interner(null, options);
    return Array.from(interner.internAll(source), (id) => interner.resolve(id));
  },
};

const setCalls = {};
for (const [name, make] of Object.entries({ StringSet: setOf, FrozenSet: frozenSetOf })) {
  const on = (own, call) => async (keys, options) => {
    const set = await make(own(keys), options);
    return (source) => call(set, source, keys);
  };
  const [none, all] = [() => [], (keys) => keys];
  keyCalls[`${name}#hasEach`] = {
    prepare: on(all, (set, source, keys) => Array.from(set.hasEach(source), (has, at) => has && keys[at])),
  };
  const calls = {
    union: { prepare: on(none, (set, source) => set.union(source)) },
    unionAsync: { isAsync: true, prepare: on(none, (set, source) => set.unionAsync(source)) },
    symmetricDifference: { prepare: on(none, (set, source) => set.symmetricDifference(source)) },
    intersection: { prepare: on(all, (set, source) => set.intersection(source)) },
    difference: { prepare: on(all, (set, source, keys) => (set.difference(source).size === 0 ? keys : [])) },
    isSubsetOf: { prepare: on(all, (set, source, keys) => (set.isSubsetOf(source) ? keys : [])) },
    isSupersetOf: { prepare: on(all, (set, source, keys) => (set.isSupersetOf(source) ? keys : [])) },
    isDisjointFrom: { prepare: on(all, (set, source, keys) => (set.isDisjointFrom(source) ? [] : keys)) },
  };
  for (const [method, call] of Object.entries(calls)) setCalls[`${name}#${method}`] = call;
}

const pairCalls = {
  "FrozenMap.write": {
    isAsync: true,
    prepare: (_, options) => (source) => frozen(FrozenMap, source, options),
  },
};
for (const [name, narrow] of [
  ["", (options) => options],
  [" to JS values", ({ keys }) => ({ keys })],
]) {
  pairCalls[`new StringMap${name}`] = { prepare: (_, o) => (source) => new StringMap(source, narrow(o)) };
  pairCalls[`StringMap.from${name}`] = { prepare: (_, o) => (source) => StringMap.from(source, narrow(o)) };
  pairCalls[`StringMap.fromAsync${name}`] = {
    isAsync: true,
    prepare: (_, o) => (source) => StringMap.fromAsync(source, narrow(o)),
  };
}

/** To the methods of a set, a map stands for its keys. */
const mapsAsSets = Object.fromEntries(
  Object.entries(pairSources)
    .filter(([name]) => name.includes("Map"))
    .map(([name, { make, ...traits }]) => [
      name,
      {
        ...traits,
        make: (keys, options, extra) =>
          make(
            keys.map((key) => [key, 1]),
            { ...options, values: "number" },
            extra,
          ),
      },
    ]),
);

const utf8 = (text) => new TextEncoder().encode(text);
const keyTypes = { text: { keys: undefined, spell: (text) => text }, bytes: { keys: "bytes", spell: utf8 } };
const valueTypes = {
  number: (key) => key.length,
  string: (key) => `${key}é`,
  bytes: (key) => utf8(key).fill(0xff, 1),
};

const crossings = [
  ["keys", keyCalls, keySources],
  ["a set", setCalls, { ...keySources, ...mapsAsSets }],
  ...Object.keys(valueTypes).map((values) => [`pairs with ${values} values`, pairCalls, pairSources, values]),
];

describe.each(crossings)("a call that takes %s", (_, calls, sources, values) => {
  const content = (texts, { keys, spell }) => ({
    items: texts.map((text) => (values ? [spell(text), valueTypes[values](text)] : spell(text))),
    options: values ? { keys, values } : { keys },
    extra: spell("gone"),
  });
  const few = ["", "a", "a key that is too long to be in a cell", "é"];
  const ours = Object.entries(sources).filter(([, { isOurs }]) => isOurs);
  const attempt = async (call, source) => [...(await call(source))];

  describe.each(Object.entries(calls))("%s", (_, { isAsync, prepare }) => {
    test("finds the same entries in every kind of source", async () => {
      for (const keyType of Object.values(keyTypes)) {
        const { items, options, extra } = content(few, keyType);
        for (const [name, source] of Object.entries(sources)) {
          const found = attempt(await prepare(items, options), await source.make(items, options, extra));
          if (source.isAsync && !isAsync) await expect(found, name).rejects.toEqual(wrongType);
          else if (source.isLive) expect((await found).sort(), name).toEqual(items.toSorted());
          else expect(await found, name).toEqual(items);
        }
      }
    });

    test("refuses a collection that is disposed or has the other type of key, and what is no source", async () => {
      const [text, bytes] = Object.values(keyTypes).map((keyType) => content(few, keyType));
      for (const [own, other] of [
        [text, bytes],
        [bytes, text],
      ]) {
        const call = await prepare(own.items, own.options);
        for (const [name, { make }] of ours) {
          const disposed = await make(own.items, own.options, own.extra);
          disposed.dispose();
          await expect(attempt(call, disposed), name).rejects.toEqual(coded("ERR_DISPOSED"));
          const mixed = await make(other.items, other.options, other.extra);
          await expect(attempt(call, mixed), name).rejects.toThrow(
            /must hold (text|bytes); received a collection/,
          );
        }
        for (const wrong of ["text", 1, { length: 1 }])
          await expect(attempt(call, wrong)).rejects.toEqual(wrongType);
      }
    });

    test("does not pass a source's repairAlways on", async () => {
      const { items, options, extra } = content(few, keyTypes.text);
      for (const [name, { make }] of ours) {
        const made = await (await prepare(items, options))(
          (await make(items, options, extra)).repairAlways(),
        );
        const store = made.add ?? made.intern ?? (made instanceof StringVec ? made.push : made.set);
        if (store !== undefined)
          expect(() => store.call(made, ...(values ? ["\ud800", items[0][1]] : ["\ud800"])), name).toThrow(
            coded("ERR_INVALID_UTF16"),
          );
      }
    });

    if (!isAsync) return;
    test("takes a collection as it is at the call", async () => {
      // Enough to take many slices of time.
      const { items, options, extra } = content(numbered(30_000).sort(), keyTypes.text);
      const call = await prepare(items, options);
      for (const [name, { make, isLive }] of ours) {
        const source = await make(items, options, extra);
        const made = call(source);
        if (!isLive) source.clear?.();
        source.dispose();
        const result = await made;
        expect(result.size ?? result.length, name).toBe(items.length);
      }
    });
  });
});

test("a collection of keys is no source of pairs, nor a map one of keys", async () => {
  const [set, map] = [StringSet.from(["ab"]), StringMap.from([["a", 1]], { values: "number" })];
  for (const { prepare } of Object.values(pairCalls))
    await expect(async () => prepare([], { values: "number" })(set)).rejects.toEqual(wrongType);
  for (const { prepare } of Object.values(keyCalls))
    await expect(async () => (await prepare([], {}))(map)).rejects.toEqual(wrongType);
});

test("a subclass's own set is given each entry, as that of a Map is", () => {
  class Lower extends StringMap {
    set(key, value) {
      return super.set(key.toLowerCase(), value);
    }
  }
  for (const source of [[["A", 1]], StringMap.from([["A", 1]])])
    expect([...new Lower(source)]).toEqual([["a", 1]]);
  const repaired = new Lower([["\ud800", 1]], { lossy: true });
  expect([...repaired.keys()]).toEqual(["\ufffd"]);
  expect(() => repaired.set("\ud800", 1)).toThrow(coded("ERR_INVALID_UTF16"));
});
