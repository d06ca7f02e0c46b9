import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { Readable, Writable } from "node:stream";
import { FrozenMap, Interner, StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { descriptorsFor, scratchFile } from "../support/files";
import { frozenFile, numbered, opened } from "../support/frozen";
import { isLinux } from "../support/process";
import { samples } from "../support/samples";

const many = numbered(200_000).reverse();

test.each(samples)(
  "fromAsync makes a $name of each item, from any source",
  async ({ Type, entries, options, create }) => {
    const sources = [
      entries,
      entries.map((entry) => Promise.resolve(entry)),
      (async function* () {
        yield* entries;
      })(),
      create(),
    ];
    for (const source of sources) expect([...(await Type.fromAsync(source, options))]).toEqual(entries);
    await expect(Type.fromAsync([1], options)).rejects.toEqual(coded("ERR_INVALID_ARG_TYPE"));
    await expect(Type.fromAsync("text", options)).rejects.toEqual(coded("ERR_INVALID_ARG_TYPE"));
  },
);

test("fromAsync takes any collection as it was at the call", async () => {
  const holed = () => {
    const set = StringSet.from(["gone", ...many]);
    set.delete("gone");
    return set;
  };
  for (const Type of [StringVec, StringSet, Interner]) {
    for (const source of [StringVec.from(many), holed(), opened(await frozenFile(many))]) {
      const expected = [...source].join();
      const made = Type.fromAsync(source);
      source.dispose();
      expect([...(await made)].join() === expected).toBe(true);
    }
  }
  expect((await Interner.fromAsync(holed())).idOf(many[0])).toBe(0);
  const pairs = many.map((key) => [key, key.length]);
  const frozen = opened(await frozenFile(pairs, { values: "number" }), FrozenMap);
  for (const values of ["number", undefined]) {
    const live = StringMap.from(pairs, { values: "number" });
    const made = [live, frozen].map((source) => StringMap.fromAsync(source, { values }));
    live.clear();
    for (const map of await Promise.all(made)) expect([map.size, map.get("key77")]).toEqual([200_000, 5]);
  }
  await expect(StringMap.fromAsync(frozen, { values: "string" })).rejects.toEqual(
    coded("ERR_INVALID_ARG_TYPE"),
  );
  expect([...(await StringSet.fromAsync(["\ud800"], { lossy: true }))]).toEqual(["\ufffd"]);
});

test("a source that never waits still lets the event loop turn", async () => {
  function* untilItTurns(item) {
    let turned = false;
    setImmediate(() => (turned = true));
    for (let count = 0; !turned; count++) {
      if (count === 5_000_000) throw new Error("the loop never turned");
      yield item;
    }
  }
  expect((await StringSet.fromAsync(untilItTurns("a"))).size).toBe(1);
  expect((await StringVec.readLines(Readable.from(untilItTurns(Buffer.from("a\n"))))).at(0)).toBe("a");

  let turns = 0;
  const seen = new Set();
  const counter = setInterval(() => turns++, 0);
  const sink = new Writable({ highWaterMark: 2 ** 30, write: (_, __, done) => done(void seen.add(turns)) });
  await StringVec.from(["x".repeat(1 << 20)])
    .take(new Uint32Array(100))
    .writeLines(sink);
  clearInterval(counter);
  expect(seen.size).toBeGreaterThan(1);
});

test("dedupeAsync and sortAsync run one after the other", async () => {
  const vec = StringVec.from([...many, ...many]);
  const iterator = vec[Symbol.iterator]();
  for (let count = 0; count < 3; count++) iterator.next();
  const both = [vec.dedupeAsync(), vec.sortAsync()];
  expect(() => vec.push("a")).toThrow(coded("ERR_READ_ONLY"));
  await Promise.all(both);
  expect(vec.join() === many.toSorted().join()).toBe(true);
  expect(iterator.next().value).toBe(vec.at(3));
});

test("every async call takes a signal, and changes nothing when it is aborted", async () => {
  const vec = StringVec.from([...many, ...many]);
  const saved = scratchFile(StringSet.from(many).serialize());
  const [lines, old] = [scratchFile(vec.join("\n")), scratchFile("old")];
  const calls = [
    (options) => vec.sortAsync(options),
    (options) => vec.dedupeAsync(options),
    (options) => vec.save(old, options),
    (options) => vec.writeLines(old, options),
    (options) => StringVec.readLines(lines, options),
    (options) => StringSet.load(saved, options),
    (options) => StringSet.fromAsync(vec, options),
    (options) => Interner.fromAsync(many, options),
    (options) => StringVec.fromAsync(StringSet.from(many), options),
    (options) => StringMap.fromAsync(new Readable({ read() {} }), options),
  ];
  for (const call of calls) {
    const controller = new AbortController();
    const running = call({ signal: controller.signal });
    controller.abort(new Error("enough"));
    await expect(running).rejects.toThrow("enough");
    await expect(call({ signal: controller.signal })).rejects.toThrow("enough");
    await expect(call({ signal: 1 })).rejects.toEqual(coded("ERR_INVALID_ARG_TYPE"));
  }
  expect([vec.push("last").length, vec.at(0), readFileSync(old, "utf8"), readdirSync(dirname(old))]).toEqual([
    400_001,
    many[0],
    "old",
    ["file.txt"],
  ]);
});

test.runIf(isLinux)("an aborted read has closed its file by the time that it rejects", async () => {
  const vec = StringVec.from(many);
  for (const [read, content] of [
    [StringVec.readLines, vec.join("\n")],
    [StringVec.load, vec.serialize()],
  ]) {
    const [path, controller] = [scratchFile(content), new AbortController()];
    const reading = read(path, { signal: controller.signal });
    while (descriptorsFor(path) === 0) await new Promise(setImmediate);
    controller.abort();
    await expect(reading).rejects.toHaveProperty("name", "AbortError");
    expect(descriptorsFor(path)).toBe(0);
  }
});

test("argsortAsync, countsAsync and unionAsync give what their namesakes do, of the content at the call", async () => {
  const [vec, set] = [StringVec.from([...many, ...many.slice(0, 99)]), StringSet.from(["z", many[5]])];
  const expected = [vec.argsort(), vec.counts().serialize(), set.union(vec).serialize()];
  const pending = [vec.argsortAsync(), vec.countsAsync(), set.unionAsync(vec)];
  vec.clear().dispose();
  set.add("later").dispose();
  const [order, counts, union] = await Promise.all(pending);
  const actual = [order, counts.serialize(), union.serialize()];
  for (const [at, array] of actual.entries())
    expect(Buffer.from(array.buffer).equals(Buffer.from(expected[at].buffer))).toBe(true);
  expect(await new StringVec().argsortAsync()).toEqual(new Uint32Array(0));
  await expect(StringVec.from([null], { nullable: true }).countsAsync()).rejects.toThrow("null at index 0");
  await expect(StringVec.from(["a"]).argsortAsync(() => 0)).rejects.toEqual(coded("ERR_INVALID_ARG_TYPE"));
});

test("they stop at a signal, and pass repairAlways on", async () => {
  const [vec, set] = [StringVec.from(many).repairAlways(), StringSet.from(["a"]).repairAlways()];
  const calls = [(o) => vec.countsAsync(o), (o) => set.unionAsync(vec, o), (o) => set.unionAsync(many, o)];
  for (const call of [...calls, (o) => vec.argsortAsync(o)]) {
    const controller = new AbortController();
    const pending = call({ signal: controller.signal });
    controller.abort("stopped");
    await expect(pending).rejects.toBe("stopped");
  }
  expect([vec.length, set.size]).toEqual([many.length, 1]);
  expect((await vec.countsAsync()).increment("\ud800")).toBe(1);
  expect([...(await set.unionAsync(["\ud800"])).add("\udc00")]).toEqual(["a", "\ufffd"]);
});
