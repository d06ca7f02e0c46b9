import { once } from "node:events";
import { StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { collectGarbage } from "../support/process";
import { samples } from "../support/samples";
import { startWorker } from "../support/workers";

test.each(samples)("a worker reads a shared $name", async ({ Type, entries, create }) => {
  const shared = create().share();
  await collectGarbage();
  const worker = startWorker((strcell, name, port) => {
    port.once("message", (handle) => port.postMessage([...strcell[name].attach(handle)]));
  }, Type.name);
  worker.postMessage(shared.handle);
  expect(await once(worker, "message")).toEqual([entries]);
  shared.dispose();
});

test("two workers read one set at once while the original is edited and then disposed", async () => {
  const keyOf = (i) => `${"k".repeat(i % 50)}${i}`;
  const set = StringSet.from(Array.from({ length: 50_000 }, (_, i) => keyOf(i)));
  const shared = set.share();
  const finished = new Int32Array(new SharedArrayBuffer(4));
  const read = ({ StringSet }, { handle, finished }, port) => {
    const keys = StringSet.attach(handle);
    port.postMessage("attached");
    let misses = 0;
    for (let last = false; !last; ) {
      last = Atomics.load(finished, 0) === 1;
      for (let i = 0; i < 50_000; i++) if (!keys.has(`${"k".repeat(i % 50)}${i}`)) misses++;
      keys.clone().add("mine").dispose();
    }
    port.postMessage({ misses, size: keys.size });
  };
  const workers = [0, 1].map(() => startWorker(read, { handle: shared.handle, finished }));
  await Promise.all(workers.map((worker) => once(worker, "message")));
  for (let i = 0; i < 50_000; i++) set.add(`new ${i}`).delete(keyOf(i));
  set.dispose();
  shared.dispose();
  Atomics.store(finished, 0, 1);
  const results = await Promise.all(workers.map((worker) => once(worker, "message")));
  expect(results.flat()).toEqual(Array(2).fill({ misses: 0, size: 50_000 }));
});

test("an attached collection is read-only, and its clone is not", async () => {
  const shared = StringVec.from(["b", "a"]).share();
  const vec = StringVec.attach(shared.handle);
  shared[Symbol.dispose]();
  for (const edit of [() => vec.push("c"), () => vec.sort(), () => vec.clear(), () => vec.sortAsync()]) {
    await expect(async () => edit()).rejects.toThrow(coded("ERR_READ_ONLY"));
  }
  expect([[...vec.clone().sort()], [...vec]]).toEqual([
    ["a", "b"],
    ["b", "a"],
  ]);
});

test("a stale or forged handle is ERR_DISPOSED, and one of another class a TypeError", () => {
  const shared = StringSet.from(["a"]).share();
  expect(() => StringVec.attach(shared.handle)).toThrow(TypeError);
  expect(() => StringSet.attach(shared)).toThrow(TypeError);
  for (const forged of ["", "\ud800", `${shared.handle}0`, shared.handle.replace(/:\d+:/, ":6:")]) {
    expect(() => StringSet.attach(forged)).toThrow(coded("ERR_DISPOSED"));
  }
  shared.dispose();
  shared.dispose();
  expect(() => StringSet.attach(shared.handle)).toThrow(coded("ERR_DISPOSED"));
});

test("a snapshot ends with the thread that shared it, but its readers go on", async () => {
  const worker = startWorker(({ StringSet }, _, port) => {
    port.postMessage(StringSet.from(["a string that is longer than a cell"]).share().handle);
    port.on("message", () => {});
  });
  const [handle] = await once(worker, "message");
  const set = StringSet.attach(handle);
  await worker.terminate();
  expect(() => StringSet.attach(handle)).toThrow(coded("ERR_DISPOSED"));
  expect([...set]).toEqual(["a string that is longer than a cell"]);
});
