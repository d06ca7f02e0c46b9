import { once } from "node:events";
import { existsSync, readFileSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { FrozenMap, SharedMap, StringMap, StringSet } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { descriptorsFor, scratchFile } from "../support/files";
import { built, isEmulated, isLinux, isWindows, runNode } from "../support/process";
import { counters, openShared, scratchPath, smallest, texts, thrownBy } from "../support/shared";
import { startWorker } from "../support/workers";

const naming = (text) =>
  expect.objectContaining({ code: expect.any(String), message: expect.stringContaining(text) });

describe("opening", () => {
  test.each([
    ["values", { values: "object" }],
    ["maxBytes", { maxBytes: smallest - 1 }],
    ["maxBytes", { maxBytes: 2 ** 36 }],
    ["maxBytes", { maxBytes: smallest + 0.5 }],
    ["maxBytes", { maxBytes: "1mb" }],
    ["ttl", { ttl: 0 }],
    ["ttl", { ttl: Number.NaN }],
    ["ttl", { ttl: "5" }],
    ["whenFull", { whenFull: "lru" }],
    ["whenUnsound", { whenUnsound: "repair" }],
    ["keys", { keys: "number" }],
    ["lossy", { lossy: 1 }],
    ["lossy", { keys: "bytes", lossy: true }],
    ["max", { max: 100 }],
    ["busyTimeout", { busyTimeout: 0 }],
    ["now", { now: 5 }],
  ])("names a bad %s, and makes no file: %j", (name, bad) => {
    const path = scratchPath();
    expect(() => SharedMap.open(path, { ...counters, ...bad })).toThrow(naming(name));
    expect(() => new SharedMap({ ...counters, ...bad })).toThrow(naming(name));
    expect(existsSync(path)).toBe(false);
  });

  test("says what it needs to make a map", () => {
    const path = scratchPath();
    for (const options of [undefined, { values: "number" }, { maxBytes: smallest }]) {
      expect(() => SharedMap.open(path, options)).toThrow(naming("give values and maxBytes"));
      expect(() => new SharedMap(options)).toThrow(naming(options?.values ? "maxBytes" : "values"));
    }
    expect(existsSync(path)).toBe(false);
    expect(() => SharedMap.open(3, counters)).toThrow(coded("ERR_INVALID_ARG_TYPE"));
    expect(() => SharedMap.open(join(path, "map"), counters)).toThrow(coded("ENOENT"));
    expect(() => SharedMap.open(dirname(path), counters)).toThrow(naming(dirname(path)));
  });

  test.each([
    [{ values: "string" }, /values: .number., not .string./],
    [{ keys: "bytes" }, /text.*bytes/],
  ])("gives both values when %j contradicts the file, and leaves it alone", (other, message) => {
    const path = scratchPath();
    openShared(path, { ...counters, ttl: 5e6 })
      .set("key", 1)
      .dispose();
    for (const options of [
      other,
      { ...counters, ...other, maxBytes: 2 * smallest },
      { ...counters, ...other, whenUnsound: "reset" },
    ]) {
      const error = thrownBy(() => SharedMap.open(path, options));
      expect(error).toMatchObject({ code: "ERR_BAD_SNAPSHOT", message: expect.stringMatching(message) });
    }
    expect([[...openShared(pathToFileURL(path))], statSync(path).size]).toEqual([[["key", 1]], smallest]);
  });

  test("has its own ttl and whenFull, or else the file's", () => {
    const path = scratchPath();
    const maker = openShared(path, { ...counters, ttl: 5e6 });
    const [own, plain] = [openShared(path, { ttl: Infinity, whenFull: "evict" }), openShared(path)];
    const lifeIn = (map) => Math.round(map.set("key", 1).ttlOf("key") / 1e6);
    expect([maker, own, plain].map(lifeIn)).toEqual([5, Infinity, 5]);
    const flood = (map) =>
      thrownBy(() => Array.from({ length: 2000 }, (_, i) => map.increment(`${i}`)))?.code;
    expect([maker, plain, own].map(flood)).toEqual(["ERR_CAPACITY", "ERR_CAPACITY", undefined]);
  });

  test("never writes over a file of another kind", async () => {
    const saved = scratchPath();
    await StringSet.from(["a"]).save(saved);
    for (const path of [saved, scratchFile("x"), scratchFile("notes\n".repeat(20_000))]) {
      const before = readFileSync(path);
      expect(() => SharedMap.open(path, { ...counters, whenUnsound: "reset" })).toThrow(
        coded("ERR_BAD_SNAPSHOT", { path, message: `'${path}': the file is not a shared map` }),
      );
      expect(readFileSync(path).equals(before)).toBe(true);
    }
  });

  test.skipIf(isWindows)("refuses a device", () => {
    expect(() => SharedMap.open("/dev/null", counters)).toThrow(naming("device"));
  });

  test("takes an empty file, and a name that is not ASCII", () => {
    const path = `${scratchPath()}-żółć🦀`;
    writeFileSync(path, "");
    expect(() => SharedMap.open(path)).toThrow(naming("give values and maxBytes"));
    openShared(path, counters).set("key", 1);
    expect(openShared(path).get("key")).toBe(1);
  });
});

test.each([
  ["key", (map) => map.get(1)],
  ["key", (map) => map.set(null, 1)],
  ["surrogate", (map) => map.increment("\ud800")],
  ["key", (map) => map.set("k".repeat(70_000), 1)],
  ["value", (map) => map.set("key", "1")],
  ["value", (map) => map.setIfAbsent("new")],
  ["expected", (map) => map.compareAndSet("key", "1", 2)],
  ["by", (map) => map.increment("key", Number.NaN)],
  ["by", (map) => map.increment("key", { ttl: 5 })],
  ["by", (map) => map.increment("key", undefined)],
  ["delete", (map) => map.delete("key", "token")],
  ["expire", (map) => map.expire("key", 5, "NX")],
  ["expected", (map) => map.compareAndDelete("key")],
  ["value", (map) => map.replace("key", "2")],
  ["ttl", (map) => map.tryLock("key", { ttl: 0 })],
  ["compute", (map) => map.getOrCompute("key", 2)],
  ["staleFor", (map) => map.getOrCompute("key", () => 2, { staleFor: -1 })],
  ["computed value", (map) => map.getOrCompute("new", () => "2")],
  ["path", (map) => map.save()],
  ["options", (map) => map.set("key", 2, 5000)],
  ["ttl", (map) => map.set("key", 2, { ttl: -1 })],
  ["EX", (map) => map.set("key", 2, { EX: 5 })],
  ["ttl", (map) => map.expire("key", 0)],
  ["ttl", (map) => map.expire("key")],
  ["callback", (map) => map.forEach()],
  ["prefix", (map) => map.deleteAll({})],
  ["prefix", (map) => map.deleteAll({ prefix: 1 })],
  ["suffix", (map) => map.deleteAll({ prefix: "", suffix: "x" })],
  ["signal", (map) => map.deleteAll({ prefix: "", signal: true })],
])("a call names its bad %s, and changes nothing: %s", async (name, call) => {
  const map = new SharedMap(counters).set("key", 1);
  await expect(async () => call(map)).rejects.toEqual(naming(name));
  expect([[...map], map.ttlOf("key")]).toEqual([[["key", 1]], Infinity]);
});

test("its methods serve as the callbacks of forEach and map", () => {
  const [map, keys] = [new SharedMap(counters), ["a", "b", "a"]];
  keys.forEach(map.increment, map);
  expect([
    keys.map(map.get, map),
    keys.map(map.tryLock, map).map(Boolean),
    keys.map(map.delete, map),
  ]).toEqual([
    [2, 1, 2],
    [true, true, false],
    [true, true, false],
  ]);
});

test("only numbers are incremented, and only a lossy map repairs text", () => {
  expect(() => new SharedMap(texts).increment("key")).toThrow(naming('values: "number"'));
  expect(() => new SharedMap(texts).set("key", "\ud800")).toThrow(coded("ERR_INVALID_UTF16"));
  const map = new SharedMap({ ...texts, lossy: true }).set("\ud800", "\udc00");
  expect([...map]).toEqual([["\ufffd", "\ufffd"]]);
  expect(map.compareAndSet("\ud800", "\udc00", "whole")).toBe(true);
});

test("stats count the calls of every opening, and `strcell inspect` prints them for a file in use", () => {
  const path = scratchPath();
  const [one, other] = [openShared(path, { ...counters, ttl: 9e6, whenFull: "evict" }), openShared(path)];
  one.set("key", 1).get("key");
  for (const key of ["key", "absent"]) other.get(key);
  const stats = {
    entries: 1,
    bytes: 11,
    freeBytes: 46_160,
    hits: 2,
    misses: 1,
    evictions: 0,
    expirations: 0,
    recoveries: 0,
  };
  expect([one.stats(), other.stats(), one.memoryUsage()]).toEqual([stats, stats, smallest]);
  const { bin } = JSON.parse(readFileSync(built("../package.json"), "utf8"));
  const { stdout, stderr } = runNode([built(`../${bin.strcell}`), "inspect", path]);
  const settings = { version: 2, maxBytes: smallest, ttl: "9000000 ms", whenFull: "evict" };
  expect(stdout.trim().split("\n"), stderr).toEqual(
    Object.entries({ kind: "SharedMap with number values", ...settings, ...stats }).map((pair) =>
      pair.join(": "),
    ),
  );
  expect(one.increment("key")).toBe(2);
});

test("it prints, and turns into JSON", () => {
  const map = new SharedMap({ values: "bytes", maxBytes: smallest }).set("key", Uint8Array.of(255));
  expect(JSON.stringify(map)).toBe('[["key","0xff"]]');
  expect(inspect(map)).toBe(
    inspect(StringMap.from(map, { values: "bytes" })).replace("StringMap", "SharedMap"),
  );
});

test("as a source, it gives what its iteration gives, and counts no hits", async () => {
  const map = new SharedMap(texts);
  for (let i = 0; i < 3000; i++) map.set(`key${i}`, "é".repeat(i % 50));
  const path = scratchPath();
  await FrozenMap.write(path, map, { values: "string" });
  expect(new Map(FrozenMap.fromBytes(readFileSync(path)))).toEqual(new Map(map));
  expect([...StringMap.from(map, { values: "string" })]).toEqual([...map]);
  expect(map.stats()).toMatchObject({ entries: 3000, hits: 0 });
});

describe("deleteAll", () => {
  function crowded() {
    const map = new SharedMap({ values: "number", maxBytes: 32 << 20 });
    for (let i = 0; i < 150_000; i++) map.set(`${i % 3 ? "gone" : "kept"}:${i}`, i);
    return map;
  }

  test("deletes just the keys with the prefix, while the event loop turns", async () => {
    const map = crowded();
    let hasTurned = false;
    setImmediate(() => {
      hasTurned = true;
    });
    expect(await map.deleteAll({ prefix: "gone:" })).toBe(100_000);
    expect([hasTurned, map.size]).toEqual([true, 50_000]);
    expect([...map.keys()].every((key) => key.startsWith("kept:"))).toBe(true);
  });

  test("deletes nothing under a signal that has aborted, and stops at a later one", async () => {
    const map = crowded();
    const reason = new Error("enough");
    await expect(map.deleteAll({ prefix: "", signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
    expect(map.size).toBe(150_000);
    const controller = new AbortController();
    const deleting = map.deleteAll({ prefix: "", signal: controller.signal });
    controller.abort(reason);
    await expect(deleting).rejects.toBe(reason);
    expect(map.size).toBeGreaterThan(0);
  });

  test("takes a prefix of bytes as it is at the call, and outlasts dispose", async () => {
    const path = scratchPath();
    const map = openShared(path, { ...counters, maxBytes: 8 << 20, keys: "bytes" });
    for (let i = 0; i < 40_000; i++) map.set(Uint8Array.of(0xfe + (i % 2), i, i >> 8), i);
    const prefix = Buffer.of(0xff);
    const deleting = map.deleteAll({ prefix });
    prefix.fill(0xfe);
    map.dispose();
    expect(await deleting).toBe(20_000);
    expect([...openShared(path, { keys: "bytes" }).keys()].every(([first]) => first === 0xfe)).toBe(true);
  });
});

describe("dispose", () => {
  test("ends this opening only", () => {
    const path = scratchPath();
    const [map, other] = [openShared(path, counters).set("key", 1), openShared(path)];
    const walk = map.keys();
    map.dispose();
    for (const call of [
      () => map.get("key"),
      () => map.size,
      () => map.clear(),
      () => map.stats(),
      () => walk.next(),
    ])
      expect(call).toThrow(coded("ERR_DISPOSED"));
    expect(other.increment("key")).toBe(2);
  });

  test.runIf(isLinux)("closes the file and unmaps it, as a refused open does", async () => {
    const path = scratchPath();
    const map = SharedMap.open(path, counters).set("key", 1);
    const real = realpathSync(path);
    const held = () => [descriptorsFor(path), readFileSync("/proc/self/maps", "utf8").includes(real)];
    expect(held()).toEqual([1, true]);
    expect(() => SharedMap.open(path, { values: "bytes" })).toThrow(coded("ERR_BAD_SNAPSHOT"));
    await StringMap.fromAsync(map);
    await FrozenMap.write(scratchPath(), map, { values: "number" });
    await map.deleteAll({ prefix: "x" });
    await map.save(scratchPath());
    map.tryLock("held");
    map.share().dispose();
    map.dispose();
    expect(held()).toEqual([0, false]);
  });
});

describe.each([
  ["no file", (options) => new SharedMap(options)],
  ["a file", (options) => openShared(scratchPath(), options)],
])("the workers of a map with %s", (_, make) => {
  test("lose no count, and one alone wins each key", async () => {
    const map = make({ values: "number", maxBytes: 1 << 20 });
    const offer = map.share();
    const job = ({ SharedMap }, handle, port) => {
      const own = SharedMap.attach(handle);
      let won = 0;
      for (let i = 0; i < 5000; i++) {
        own.increment("count");
        if (own.setIfAbsent(`key${i}`, 1)) won++;
        for (let seen = own.get("swapped"); !own.compareAndSet("swapped", seen, (seen ?? 0) + 1); )
          seen = own.get("swapped");
      }
      own.dispose();
      port.postMessage(won);
    };
    const won = await Promise.all([1, 2, 3].map(() => once(startWorker(job, offer.handle), "message")));
    offer.dispose();
    expect([map.get("count"), map.get("swapped"), won.flat().reduce((a, b) => a + b)]).toEqual([
      15e3, 15e3, 5000,
    ]);
    expect(() => SharedMap.attach(offer.handle)).toThrow(coded("ERR_DISPOSED"));
  });

  test("leave no lock held and no value torn when they are terminated", async () => {
    const map = make({ values: "bytes", maxBytes: 8 << 20 });
    const offer = map.share();
    const job = ({ SharedMap }, handle, port) => {
      const own = SharedMap.attach(handle);
      const values = [1, 2].map((byte) => Buffer.alloc(100_000, byte));
      own.set("key", values[0]);
      port.postMessage("writing");
      for (let i = 0; ; i++) own.set("key", values[i % 2]).get("key");
    };
    for (let round = 0; round < (isEmulated ? 2 : 6); round++) {
      const worker = startWorker(job, offer.handle);
      await once(worker, "message");
      await worker.terminate();
      const value = map.get("key");
      expect(Buffer.alloc(100_000, value[0]).equals(value)).toBe(true);
      map.clear();
    }
    offer.dispose();
  });
});

test("a handle attaches only as what it is", () => {
  const offers = [new SharedMap({ ...counters, keys: "bytes" }).share(), StringSet.from([]).share()];
  expect(() => SharedMap.attach(offers[0].handle)).toThrow(naming("bytes"));
  expect(() => StringMap.attach(offers[0].handle, { keys: "bytes" })).toThrow(naming("SharedMap"));
  expect(() => SharedMap.attach(offers[1].handle)).toThrow(naming("StringSet"));
  for (const offer of offers) offer.dispose();
});

test("a filter for clear or for a walk, and a date for a ttl, are refused", () => {
  const map = new SharedMap({ values: "number", maxBytes: 1 << 16 }).set("a", 1);
  for (const call of ["clear", "keys", "values", "entries"])
    expect(() => map[call]({ prefix: "b" })).toThrow(`${call}() takes no arguments`);
  expect(() => map.set("b", 1, new Date())).toThrow(TypeError);
  expect([...map]).toEqual([["a", 1]]);
});
