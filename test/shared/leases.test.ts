// Locks, and computing a value once.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { CompactString, SharedMap } from "strcell";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startChild } from "../support/children";
import { coded } from "../support/errors";
import { isEmulated } from "../support/process";
import { openShared, scratchPath, smallest, thrownBy } from "../support/shared";
import { startWorker } from "../support/workers";

const json = { values: "json", maxBytes: smallest };

function twoOpenings(options = json) {
  const path = scratchPath();
  return [openShared(path, options), openShared(path), path];
}

function withClock() {
  const clock = { time: 0 };
  return [new SharedMap({ ...json, now: () => clock.time }), clock];
}

/** A computation that ends when the test says so. */
function pending() {
  const ends = {};
  const promise = new Promise((resolve, reject) => Object.assign(ends, { resolve, reject }));
  return Object.assign(
    vi.fn(() => promise),
    ends,
  );
}

describe("a lock", () => {
  test("has one owner, who alone releases it, and is no entry", async () => {
    const [map, other] = twoOpenings();
    const lock = map.tryLock("key", { ttl: 1e6 });
    expect([map.size, [...map], map.has("key"), map.stats().bytes]).toEqual([0, [], false, 0]);
    other.set("key", 1).delete("key");
    await other.deleteAll({ prefix: "" });
    other.clear();
    expect([map.tryLock("key"), other.tryLock("key")]).toEqual([undefined, undefined]);
    expect([lock.release(), other.tryLock("key") !== undefined, lock.release()]).toEqual([true, true, false]);
    expect(map.tryLock("key")).toBeUndefined();
  });

  test("ends at its ttl, and a late release leaves the next owner's alone", () => {
    const [map, clock] = withClock();
    const first = map.tryLock("key", { ttl: 100 });
    clock.time = 99;
    expect(map.tryLock("key")).toBeUndefined();
    clock.time = 100;
    const second = map.tryLock("key");
    expect([first.release(), map.tryLock("key")]).toEqual([false, undefined]);
    second[Symbol.dispose]();
    expect(map.tryLock("key")).toBeDefined();
  });

  test.each(["evict", "throw"])(
    "is kept, and can be taken, in a map that is full and would %s",
    (whenFull) => {
      const map = new SharedMap({ ...json, whenFull });
      map.tryLock("early");
      for (let i = 0; i < 5000; i++) thrownBy(() => map.set(`${i}`, i));
      expect([map.tryLock("early"), map.tryLock("late").release()]).toEqual([undefined, true]);
    },
  );

  test("keeps the name that it was given, and ends when its map is disposed", () => {
    const [map, other] = twoOpenings();
    const name = CompactString.from("kéy");
    const [first, second] = [map.tryLock(name), map.tryLock("second")];
    name.push("!");
    expect(first.release()).toBe(true);
    map.dispose();
    expect([second.release(), other.tryLock("second").release()]).toEqual([false, true]);
  });

  test("ends with its process, even if another takes that one's place", async () => {
    const [map, , path] = twoOpenings();
    const job = ({ SharedMap }, path, say) => {
      say(SharedMap.open(path).tryLock("key") !== undefined);
      globalThis.gc();
      setTimeout(() => {
        globalThis.gc();
        say();
      });
      process.stdin.resume();
    };
    const child = startChild(job, path, { flags: ["--expose-gc"] });
    expect([await child.heard(), await child.heard(), map.tryLock("key")]).toEqual([true, null, undefined]);
    await child.kill();
    openShared(path);
    expect(map.tryLock("key")).toBeDefined();
  });

  test("ends with its thread", async () => {
    const map = new SharedMap(json);
    const offer = map.share();
    onTestFinished(offer.dispose);
    const job = ({ SharedMap }, handle, port) => {
      SharedMap.attach(handle).tryLock("key");
      port.on("message", () => {}).postMessage(null);
    };
    const worker = startWorker(job, offer.handle);
    await once(worker, "message");
    expect(map.tryLock("key")).toBeUndefined();
    await worker.terminate();
    expect(map.tryLock("key")).toBeDefined();
  });
});

describe("getOrCompute", () => {
  test("computes once for all who ask, and each gets the value as it is stored", async () => {
    const [map, other] = twoOpenings();
    const compute = pending();
    const asked = [map, other, map, other].map((each) => each.getOrCompute("key", compute, { ttl: 5e6 }));
    await sleep(10);
    compute.resolve({ at: new Date(0) });
    expect(await Promise.all(asked)).toEqual(Array(4).fill({ at: "1970-01-01T00:00:00.000Z" }));
    expect([compute.mock.calls.length, Math.round(map.ttlOf("key") / 1e6), map.size]).toEqual([1, 5, 1]);
  });

  test.each([
    ["string", CompactString.from("é"), "é"],
    ["bytes", Buffer.of(1), Uint8Array.of(1)],
    ["number", 0, 0],
    ["json", null, null],
  ])("gives a computed %s as get would", async (values, computed, given) => {
    const map = new SharedMap({ keys: "bytes", values, maxBytes: smallest });
    for (const compute of [() => computed, expect.unreachable])
      expect(await map.getOrCompute(Uint8Array.of(255), compute)).toStrictEqual(given);
  });

  test("stores nothing after a throw, an abort or a value that does not fit, and another takes over", async () => {
    const [map, other] = twoOpenings();
    const [reason, controller, failing] = [new Error("no"), new AbortController(), pending()];
    const ends = [
      [() => map.getOrCompute("0", failing), () => failing.reject(reason)],
      [() => map.getOrCompute("1", pending(), { signal: controller.signal }), () => controller.abort(reason)],
      [() => map.getOrCompute("2", async () => "x".repeat(smallest)), () => {}],
    ];
    for (const [at, [start, end]] of ends.entries()) {
      const both = Promise.allSettled([start(), other.getOrCompute(`${at}`, () => "second")]);
      end();
      expect(await both).toMatchObject([
        { reason: at < 2 ? reason : coded("ERR_CAPACITY") },
        { value: "second" },
      ]);
    }
  });

  test.each([
    [undefined, /null for none/],
    ["x".repeat(smallest), /maxBytes/],
  ])(
    "gives all who wait in one opening the error of a result that cannot be stored: %#",
    async (result, message) => {
      const [map, compute] = [new SharedMap(json), vi.fn(async () => result)];
      const outcomes = await Promise.allSettled([1, 2, 3].map(() => map.getOrCompute("key", compute)));
      expect(outcomes).toMatchObject(Array(3).fill({ reason: { message: expect.stringMatching(message) } }));
      expect([compute.mock.calls.length, await map.getOrCompute("key", () => 1)]).toEqual([1, 1]);
    },
  );

  test("lets a waiter abort, and the computation goes on", async () => {
    const [map, other] = twoOpenings();
    const compute = pending();
    const first = map.getOrCompute("key", compute);
    await expect(
      other.getOrCompute("key", compute, { signal: AbortSignal.timeout(5) }),
    ).rejects.toMatchObject({
      name: "TimeoutError",
    });
    compute.resolve(1);
    expect([await first, other.get("key")]).toEqual([1, 1]);
  });

  test.each(
    Object.entries({
      set: [(map) => map.set("key", "newer"), "newer"],
      delete: [(map) => map.delete("key"), undefined],
      "set and delete": [(map) => map.set("key", 1).delete("key"), undefined],
      deleteAll: [(map) => map.deleteAll({ prefix: "ke" }), undefined],
      clear: [(map) => map.clear(), undefined],
      "deleteAll of other keys": [(map) => map.deleteAll({ prefix: "keys" }), "computed"],
    }),
  )("does not undo a %s during the computation", async (_, [write, left]) => {
    const [map, other] = twoOpenings();
    const compute = pending();
    const result = map.getOrCompute("key", compute);
    await write(other);
    compute.resolve("computed");
    expect([await result, map.get("key")]).toEqual(["computed", left]);
  });

  test("gives a stale value while one refreshes it, and a failed refresh leaves that to its end", async () => {
    const [map, clock] = withClock();
    const ask = (compute) => map.getOrCompute("key", compute, { ttl: 100, staleFor: 50 });
    await ask(() => "old");
    clock.time = 99;
    expect(await ask(expect.unreachable)).toBe("old");
    clock.time = 100;
    const refresh = pending();
    expect([await ask(refresh), await ask(refresh), refresh.mock.calls.length]).toEqual(["old", "old", 1]);
    refresh.resolve("new");
    await sleep(0);
    expect([await ask(expect.unreachable), map.ttlOf("key")]).toEqual(["new", 150]);
    const fail = () => Promise.reject(new Error("down"));
    clock.time = 249;
    expect(await ask(fail)).toBe("new");
    clock.time = 250;
    await expect(ask(fail)).rejects.toThrow("down");
    map.set("key", "set", { ttl: 10 });
    expect([await ask(() => "refreshed"), await sleep(0), map.get("key")]).toEqual(["set", undefined, "set"]);
  });

  test("wakes a waiter in its own thread without a timer", async () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const map = new SharedMap({ ...json, now: () => Date.now() });
    const ask = (value) => map.getOrCompute("key", async () => value, { ttl: 1000 });
    expect(await Promise.all([ask(1), ask(2)])).toEqual([1, 1]);
    vi.advanceTimersByTime(1000);
    expect(await ask(3)).toBe(3);
  });

  test("runs once for each key among processes, and is taken over from one that is killed", async () => {
    const [map, , path] = twoOpenings({ values: "number", maxBytes: 1 << 20 });
    const hang = ({ SharedMap }, path, say) =>
      SharedMap.open(path).getOrCompute("0", () => new Promise(() => say(void process.stdin.resume())));
    const doomed = startChild(hang, path);
    await doomed.heard();
    const job = async ({ SharedMap }, path, say) => {
      const map = SharedMap.open(path);
      const compute = () => new Promise((resolve) => setTimeout(() => resolve(map.increment("runs")), 5));
      const all = Promise.all(Array.from({ length: 50 }, (_, key) => map.getOrCompute(`${key}`, compute)));
      say();
      say(await all);
    };
    const children = Array.from({ length: isEmulated ? 2 : 3 }, () => startChild(job, path));
    for (const child of children) await child.heard();
    expect(map.has("0")).toBe(false);
    await doomed.kill();
    const [first, ...others] = await Promise.all(children.map((child) => child.heard()));
    for (const results of others) expect(results).toEqual(first);
    expect(map.get("runs")).toBe(50);
  });
});
