// Growing a map, and saving it, while it is in use.
import { execFile } from "node:child_process";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { promisify } from "node:util";
import { SharedMap, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { startChild } from "../support/children";
import { coded } from "../support/errors";
import { isEmulated, isWindows } from "../support/process";
import { counters, openShared, scratchPath, smallest, thrownBy } from "../support/shared";

function fill(map) {
  const error = thrownBy(() => {
    for (let key = map.size; ; key++) map.set(`${key}`, key);
  });
  expect(error).toEqual(coded("ERR_CAPACITY"));
  return map.size;
}

function numbered(path, count, maxBytes) {
  const map = openShared(path, { ...counters, maxBytes });
  for (let key = 0; key < count; key++) map.set(`${key}`, key, { ttl: key % 2 ? 5e6 : Infinity });
  return map;
}

function expectNumbered(map, count) {
  const isWrong = (key) => map.get(`${key}`) !== key || map.ttlOf(`${key}`) <= 5e6 !== (key % 2 === 1);
  expect(Array.from({ length: count }, (_, key) => key).filter(isWrong)).toEqual([]);
}

describe("growing", () => {
  test("gives every opening the room, and a smaller maxBytes opens it as it is", () => {
    const path = scratchPath();
    const map = openShared(path, counters);
    const before = fill(map);
    const walk = map.keys();
    const seen = Array.from({ length: 400 }, () => walk.next().value);
    openShared(path, { maxBytes: 20 * smallest }).dispose();
    expect([...seen, ...walk].sort((a, b) => a - b)).toEqual(
      Array.from({ length: before }, (_, key) => `${key}`),
    );
    expect([map.memoryUsage(), statSync(path).size]).toEqual([20 * smallest, 20 * smallest]);
    const after = fill(map);
    expect(after).toBeGreaterThan(19 * before);
    map.dispose();
    const rolledBack = openShared(path, counters);
    expect([rolledBack.memoryUsage(), rolledBack.size]).toEqual([20 * smallest, after]);
  });

  test("loses nothing when growers are killed", async () => {
    const path = scratchPath();
    const map = numbered(path, 30_000, 4 << 20);
    const job = ({ SharedMap }, path, say) => {
      const map = SharedMap.open(path);
      say();
      for (let i = 0; i < 8; i++) SharedMap.open(path, { maxBytes: map.memoryUsage() + (1 << 20) }).dispose();
    };
    let counted = 0;
    for (let round = 0; round < (isEmulated ? 2 : 8); round++) {
      const child = startChild(job, path);
      const size = map.memoryUsage();
      await child.heard();
      const end = performance.now() + 2 * round;
      while (performance.now() < end || (round % 2 === 1 && map.memoryUsage() === size))
        expect(map.increment(`count${counted % 64}`)).toBe(1 + (counted++ >> 6));
      await child.kill();
      expect(map.size).toBe(30_000 + Math.min(counted, 64));
    }
    expectNumbered(map, 30_000);
    map.dispose();
    expectNumbered(openShared(path), 30_000);
  });

  test.skipIf(isEmulated)(
    "a cluster is restarted worker by worker with a larger size, under load, and loses nothing",
    async ({ signal }) => {
      const args = [join(import.meta.dirname, "reload.cjs"), scratchPath()];
      const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { signal });
      expect(stderr).toBe("");
      const { rounds, ...outcome } = JSON.parse(stdout);
      expect(outcome).toEqual({ refused: 0, lost: 0, revived: 0, uncounted: 0, size: 40 });
      expect(rounds).toBeGreaterThan(10);
    },
  );
});

describe("save", () => {
  test("writes whole entries with their deadlines, and no locks, while others write and the event loop turns", async () => {
    const [path, copy] = [scratchPath(), scratchPath()];
    const map = numbered(path, 50_000, 8 << 20);
    map.tryLock("lock");
    writeFileSync(copy, "", { mode: 0o644 });
    let isSaved = false;
    const saving = map.save(copy).finally(() => {
      isSaved = true;
    });
    let turns = 0;
    for (; !isSaved; turns++, await turn()) map.set(`passing${turns}`, 1).delete(`passing${turns - 100}`);
    await saving;
    expect(turns).toBeGreaterThan(1);
    if (!isWindows) expect(statSync(copy).mode & 0o777).toBe(0o600);
    const saved = openShared(copy);
    expectNumbered(saved, 50_000);
    expect([saved.memoryUsage(), saved.tryLock("lock").release()]).toEqual([8 << 20, true]);
  });

  test("tears no value that another process is rewriting", async () => {
    const [path, copy] = [scratchPath(), scratchPath()];
    const map = openShared(path, { values: "bytes", maxBytes: 2 << 20 });
    const job = ({ SharedMap }, path, say) => {
      const map = SharedMap.open(path);
      for (let i = 0; i < 1e7; i++) {
        map.set(`${i % 8}`, Buffer.alloc(1000 + ((i * 7919) % 50_000), i));
        if (i === 8) say();
      }
    };
    await startChild(job, path).heard();
    for (let round = 0; round < 5; round++) {
      await map.save(copy);
      const saved = SharedMap.open(copy);
      const values = [...saved.values()];
      saved.dispose();
      expect(values.map((value) => value.every((byte) => byte === value[0]))).toEqual(Array(8).fill(true));
    }
  });

  test("takes a full map, and one with no file, and outlasts dispose", async () => {
    const [map, copy] = [new SharedMap({ ...counters, whenFull: "evict" }), scratchPath()];
    for (let key = 0; key < 5000; key++) map.set(`${key}`, key);
    const entries = new Map(map);
    const saving = map.save(copy);
    map.dispose();
    await saving;
    expect(new Map(openShared(copy))).toEqual(entries);
  });

  test("is not the only write that leaves an open map alone", async () => {
    const path = scratchPath();
    const map = numbered(path, 10, smallest);
    const vec = StringVec.from(["a"]);
    for (const write of [() => vec.save(path), () => vec.writeLines(path)])
      await expect(write()).rejects.toEqual(coded("ERR_BUSY", { path }));
    map.set("later", 1);
    expect(openShared(path).get("later")).toBe(1);
  });

  test("replaces no file of another kind, no map that is open, and nothing after an abort", async () => {
    const [path, other] = [scratchPath(), scratchPath()];
    const [map, second] = [numbered(path, 10, smallest), openShared(other, counters)];
    for (const target of [path, other]) await expect(map.save(target)).rejects.toEqual(coded("ERR_BUSY"));
    second.dispose();
    const notes = scratchPath();
    writeFileSync(notes, "notes");
    await expect(map.save(notes)).rejects.toEqual(coded("EEXIST", { path: notes }));
    const [before, controller] = [readFileSync(other), new AbortController()];
    const saving = map.save(other, { signal: controller.signal });
    controller.abort();
    await expect(saving).rejects.toMatchObject({ name: "AbortError" });
    expect([readFileSync(other).equals(before), readdirSync(dirname(other))]).toEqual([true, ["map"]]);
  });

  test("leaves the last file whole when its process is killed", async () => {
    const [path, copy] = [scratchPath(), scratchPath()];
    const map = numbered(path, 20_000, 2 << 20);
    const job = async ({ SharedMap }, [path, copy], say) => {
      const map = SharedMap.open(path);
      for (let i = 0; i < 1000; i++) say(await map.save(copy));
    };
    for (const saves of [1, 2]) {
      const child = startChild(job, [path, copy]);
      for (let i = 0; i < saves; i++) await child.heard();
      await new Promise((resolve) => setTimeout(resolve, 4 * saves));
      await child.kill();
      const saved = openShared(copy);
      for (const each of [saved, map]) expectNumbered(each, 20_000);
      saved.dispose();
    }
  });
});
