import fc from "fast-check";
import { SharedMap } from "strcell";
import { describe, expect, test, vi } from "vitest";
import { coded } from "../support/errors";
import { openShared, scratchPath, smallest, thrownBy } from "../support/shared";

const sizes = fc.constantFrom(0, 1, 7, 8, 24, 25, 100, 1000, 5000);
const textOf = (length) =>
  fc.tuple(fc.constantFrom("a", "\0", "é", "🦀"), length).map(([unit, n]) => unit.repeat(n));
const bytesOf = (length) =>
  fc.tuple(fc.constantFrom(0, 0x61, 0xff), length).map(([byte, n]) => new Uint8Array(n).fill(byte));
const keySizes = fc.constantFrom(0, 1, 2, 30, 400);
const keyTypes = { text: textOf(keySizes), bytes: bytesOf(keySizes) };
const valueTypes = {
  number: fc.oneof(fc.constantFrom(0, -0, 1, Number.NaN, Infinity), fc.double()),
  string: textOf(sizes),
  bytes: bytesOf(sizes),
  json: fc.oneof(
    fc.constantFrom(null, true, 7, []),
    fc.record({ text: textOf(sizes) }, { noNullPrototype: true }),
  ),
};

const hour = 3_600_000;
const isText = (data) => typeof data === "string" || data instanceof Uint8Array;
const idOf = (data) =>
  isText(data) ? Buffer.from(data).toString("hex") : typeof data === "number" ? data : JSON.stringify(data);
const hoursOf = (ms) => ms && Math.round(ms / hour);
const sizeOf = (data, type) =>
  type === "number" ? 8 : Buffer.byteLength(type === "json" ? JSON.stringify(data) : data);

/** Each does one call on the map and on a `Map` of `{ key, value, ttl }`, and gives both answers. */
const calls = {
  get: (map, { key }, held) => [map.get(key), held?.value],
  has: (map, { key }, held) => [map.has(key), held !== undefined],
  ttlOf: (map, { key }, held) => [hoursOf(map.ttlOf(key)), hoursOf(held?.ttl)],
  set: (map, { key, value, ttl }, _, put) => [map.set(key, value, { ttl }) === map, put(value)],
  setIfAbsent: (map, { key, value, ttl }, held, put) => [
    map.setIfAbsent(key, value, { ttl }),
    held === undefined && put(value),
  ],
  "compareAndSet with what it holds": (map, { key, value, ttl }, held, put) => [
    map.compareAndSet(key, held?.value, value, { ttl }),
    put(value, ttl ?? held?.ttl),
  ],
  replace: (map, { key, value, ttl }, held, put) => [
    map.replace(key, value, { ttl }),
    held !== undefined && put(value, ttl ?? held.ttl),
  ],
  compareAndDelete: (map, { key, other }, held, _put, model) => [
    map.compareAndDelete(key, other),
    held !== undefined && [idOf(held.value)].includes(idOf(other)) && model.delete(idOf(key)),
  ],
  compareAndSet: (map, { key, value, other, ttl }, held, put) => [
    map.compareAndSet(key, other, value, { ttl }),
    held !== undefined && [idOf(held.value)].includes(idOf(other)) && put(value, ttl ?? held.ttl),
  ],
  expire(map, { key, ttl = Infinity }, held) {
    if (held) held.ttl = ttl;
    return [map.expire(key, ttl), held !== undefined];
  },
  delete: (map, { key }, _held, _put, model) => [map.delete(key), model.delete(idOf(key))],
};

function increment(map, { key, by, ttl }, held, put) {
  if (held?.ttl === Infinity) held.ttl = ttl ?? Infinity;
  if (held) held.value += by;
  else put(0 + by);
  return [map.increment(key, by, { ttl }), held?.value ?? 0 + by];
}

describe.each(Object.keys(keyTypes))("with keys of %s", (keyType) => {
  test.each(Object.keys(valueTypes))("two openings of a map of %s values act as one Map", (values) => {
    const keys = keyType === "bytes" ? keyType : undefined;
    const path = scratchPath();
    const maps = [
      openShared(path, { keys, values, maxBytes: 1 << 20, ttl: 5 * hour }),
      openShared(path, { keys }),
    ];
    const known = values === "number" ? { ...calls, increment } : calls;
    const step = fc.record({
      name: fc.constantFrom(...Object.keys(known)),
      opening: fc.nat(1),
      key: keyTypes[keyType],
      value: valueTypes[values],
      other: valueTypes[values],
      by: fc.constantFrom(1, -3, 0.5, 0),
      ttl: fc.constantFrom(undefined, hour, 100 * hour, Infinity),
    });
    const property = fc.property(fc.array(step, { maxLength: 80, size: "max" }), (steps) => {
      const model = new Map();
      maps[0].clear();
      for (const given of steps) {
        const { name, opening, key, ttl = 5 * hour } = given;
        const put = (value, life = ttl) => Boolean(model.set(idOf(key), { key, value, ttl: life }));
        const [actual, expected] = known[name](maps[opening], given, model.get(idOf(key)), put, model);
        expect(actual instanceof Uint8Array ? [idOf(actual)] : actual, name).toEqual(
          expected instanceof Uint8Array ? [idOf(expected)] : expected,
        );
      }
      const held = [...model.values()];
      const entries = [...maps[1]];
      expect(entries.map((pair) => pair.map(idOf)).sort()).toEqual(
        held.map(({ key, value }) => [idOf(key), idOf(value)]).sort(),
      );
      expect([...maps[0].keys()].map(idOf)).toEqual(entries.map(([key]) => idOf(key)));
      expect([...maps[0].values()].map(idOf)).toEqual(entries.map(([, value]) => idOf(value)));
      expect(maps[0].size).toBe(model.size);
      expect(maps[1].stats().bytes).toBe(
        held.reduce((sum, { key, value }) => sum + sizeOf(key) + sizeOf(value, values), 0),
      );
    });
    fc.assert(property, { numRuns: 50 });
  });
});

test.each([[undefined], [1n], [() => {}], [Number.NaN]])("JSON cannot hold %s", (value) => {
  const map = new SharedMap({ values: "json", maxBytes: smallest });
  expect(() => map.set("key", value)).toThrow(TypeError);
  expect(map.size).toBe(0);
});

test("a value of bytes is a copy, both ways", () => {
  const map = new SharedMap({ values: "bytes", maxBytes: smallest });
  const given = Uint8Array.of(1, 2);
  map.set("key", given);
  given.fill(0);
  map.get("key").fill(0);
  expect(map.get("key")).toEqual(Uint8Array.of(1, 2));
});

test("iteration gives each untouched key once, while others come and go between its steps", () => {
  const map = new SharedMap({ values: "number", maxBytes: 1 << 20 });
  const kept = Array.from({ length: 2000 }, (_, i) => `kept${i}`);
  for (const key of kept) map.set(key, 1);
  const seen = [];
  for (const key of map.keys()) {
    map.set(`passing${seen.push(key)}`, 1).delete(`passing${seen.length - 500}`);
  }
  expect(seen.filter((key) => key.startsWith("kept")).sort()).toEqual(kept.sort());
});

describe("a full map", () => {
  test("refuses a write and changes nothing, once half of it is keys and values", () => {
    const map = new SharedMap({ values: "string", maxBytes: 1 << 20 });
    const error = thrownBy(() => {
      for (let i = 0; i < 1 << 20; i++) map.set(`${i}`.padEnd(10), "x".repeat(90));
    });
    expect(error).toEqual(coded("ERR_CAPACITY", { option: "maxBytes" }));
    expect(map.stats().freeBytes).toBeLessThan(1000);
    const before = [...map];
    expect(map.stats().bytes).toBeGreaterThanOrEqual(1 << 19);
    expect(() => map.set(before[0][0], "y".repeat(30_000))).toThrow(coded("ERR_CAPACITY"));
    expect([...map]).toEqual(before);
  });

  test("that evicts always has room, however the sizes shift", () => {
    const map = new SharedMap({ values: "string", maxBytes: 1 << 20, whenFull: "evict" });
    for (const size of [10, 16_000, 100, 3000, 0, 16_000]) {
      for (let i = 0; i < (2 << 20) / (size + 64); i++) {
        const [key, value] = [`${size}:${i}`, `${i}`.padEnd(size)];
        if (map.set(key, value).get(key) !== value) expect.unreachable(key);
      }
    }
    const { evictions, entries } = map.stats();
    expect(evictions).toBeGreaterThan(0);
    expect(() => map.set("huge", "x".repeat(2 << 20))).toThrow(coded("ERR_CAPACITY", { option: "maxBytes" }));
    expect(map.size).toBe(entries);
  });
});

describe("expiry", () => {
  const aMoment = () => {
    const start = Date.now();
    return vi.waitUntil(() => Date.now() > start + 40, { timeout: 60_000, interval: 10 });
  };

  test("hides an entry from every call", async () => {
    const answers = [
      [(map) => map.get("key"), undefined],
      [(map) => map.has("key"), false],
      [(map) => map.ttlOf("key"), undefined],
      [(map) => map.delete("key"), false],
      [(map) => map.expire("key", hour), false],
      [(map) => map.setIfAbsent("key", 1), true],
      [(map) => map.compareAndSet("key", 7, 1), false],
      [(map) => map.compareAndSet("key", undefined, 1), true],
      [(map) => map.increment("key"), 1],
      [(map) => map.size, 0],
      [(map) => [...map], []],
      [(map) => map.deleteAll({ prefix: "" }), 0],
    ];
    const maps = answers.map(() =>
      new SharedMap({ values: "number", maxBytes: smallest, ttl: 1 }).set("key", 7),
    );
    await aMoment();
    for (const [at, [call, answer]] of answers.entries())
      expect(await call(maps[at]), `${call}`).toEqual(answer);
  });

  test("goes by the clock of a map that has one, and the conditional writes keep a deadline", async () => {
    let time = 0;
    const map = new SharedMap({ values: "number", maxBytes: smallest, now: () => time });
    for (const key of ["swapped", "replaced", "counted"]) map.set(key, 1, { ttl: 20 });
    time = 19;
    expect([map.compareAndSet("swapped", 1, 2), map.replace("replaced", 2), map.ttlOf("swapped")]).toEqual([
      true,
      true,
      1,
    ]);
    const walk = map.keys();
    time = 20;
    expect([[...walk], map.size, map.replace("replaced", 3), map.has("replaced")]).toEqual([
      [],
      0,
      false,
      false,
    ]);
    map.increment("counted", -1);
    expect([map.increment("counted", 1, { ttl: 50 }), map.ttlOf("counted")]).toEqual([0, 50]);
    expect(() => map.share()).toThrow(coded("ERR_INVALID_ARG_TYPE", { option: "now" }));
    expect(() => SharedMap.open(scratchPath(), { now: Date.now })).toThrow(TypeError);
  });

  test("frees room before a live entry is evicted", async () => {
    const map = new SharedMap({ values: "string", maxBytes: 1 << 20, whenFull: "evict" });
    const write = (name) => Array.from({ length: 400 }, (_, i) => map.set(`${name}${i}`, "x".repeat(700)));
    write("live");
    write("old");
    for (let i = 0; i < 400; i++) map.expire(`old${i}`, 1);
    await aMoment();
    write("new");
    expect(map.stats()).toMatchObject({ entries: 800, evictions: 0 });
    expect(map.stats().expirations).toBeGreaterThan(0);
  });

  test("goes on while nobody has the file open", async () => {
    const path = scratchPath();
    openShared(path, { values: "number", maxBytes: smallest, ttl: 1 })
      .set("short", 1)
      .set("long", 2, { ttl: hour })
      .dispose();
    await aMoment();
    expect([...openShared(path)]).toEqual([["long", 2]]);
  });
});

test.each([1 << 16, 1 << 20])(
  "a queue in %i bytes that deletes the first keys of each walk keeps its room",
  (maxBytes) => {
    const map = new SharedMap({ values: "number", maxBytes });
    let next = 0;
    expect(() => {
      for (;;) map.set(`k${next++}`, 1);
    }).toThrow(coded("ERR_CAPACITY"));
    const { size } = map;
    for (let round = 0; round < 30; round++) {
      for (const key of [...map.keys()].slice(0, size / 5)) map.delete(key);
      for (let room = Math.floor(0.98 * size) - map.size; room > 0; room--) map.set(`k${next++}`, 1);
    }
    expect(new Set(map.keys()).size).toBe(Math.floor(0.98 * size));
  },
);
