// Real processes, which race each other, and are killed and stopped.
import { createRequire } from "node:module";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { canRunWithin, startChild } from "../support/children";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { isEmulated, isWindows, root, runNode } from "../support/process";
import { openShared, scratchPath, thrownBy } from "../support/shared";

const { Load } = createRequire(import.meta.url)("./load.cjs");

const container = ["unshare", "--user", "--map-root-user", "--pid", "--fork", "--kill-child"];

test("processes that make the same files at once all get the same maps", async () => {
  const [path, processes, files] = [scratchPath(), isEmulated ? 3 : 8, 20];
  const job = ({ SharedMap }, { path, files }, say) => {
    process.stdin.resume().on("end", () => {
      const counts = Array.from({ length: files }, (_, file) => {
        const map = SharedMap.open(path + file, {
          values: "number",
          maxBytes: 1 << 20,
          whenUnsound: "reset",
        });
        const count = map.increment("openers");
        map.dispose();
        return count;
      });
      say(counts);
    });
    say();
  };
  const children = Array.from({ length: processes }, () => startChild(job, { path, files }));
  for (const child of children) await child.heard();
  for (const child of children) child.release();
  const counts = await Promise.all(children.map((child) => child.heard()));
  for (let file = 0; file < files; file++)
    expect(counts.map((own) => own[file]).sort()).toEqual(children.map((_, at) => at + 1));
});

test("a process that is killed while it makes the file leaves one that the next can make", async () => {
  const options = { values: "number", maxBytes: 16 << 20 };
  const job = ({ SharedMap }, { path, options }, say) => {
    say();
    SharedMap.open(path, options);
  };
  for (const delay of isEmulated ? [4] : [0, 1, 2, 4]) {
    const path = scratchPath();
    const child = startChild(job, { path, options });
    await child.heard();
    await sleep(delay);
    await child.kill();
    expect(openShared(path, options).increment("key")).toBe(1);
  }
});

/** Kills and restarts three writers, which grow the maps, at least `kills` times, and gives their pids. */
async function killUnderLoad(kills, within = []) {
  const folder = scratchFolder();
  let load = new Load(folder);
  onTestFinished(() => load.close());
  const job = (_, { folder, writer, growth }, say, require) => {
    const load = new (require("./test/shared/load.cjs").Load)(folder, growth);
    load.write(writer, 20);
    say(process.pid);
    load.write(writer, 1e7);
  };
  const [writers, pids] = [[0, 1, 2], []];
  const killRepeatedly = async (writer) => {
    // Under emulation a writer is nearly always at its receipt, and so holds no lock.
    while (pids.length < kills || (!isEmulated && load.recoveries() === 0)) {
      const child = startChild(job, { folder, writer, growth: 20_000 * pids.length }, { within });
      await sleep(pids.push(await child.heard()) % 8);
      expect(await child.kill()).toBe("");
      load.check(writer);
    }
  };
  await Promise.all(writers.map(killRepeatedly));
  // The first to open a file verifies all of it.
  load.close();
  load = new Load(folder);
  for (const writer of writers) load.check(writer);
  return pids;
}

describe("writers that are killed lose no write that returned, and tear no value", () => {
  test("on one machine", async () => {
    await killUnderLoad(isEmulated ? 3 : 36);
  });

  test.runIf(!isEmulated && canRunWithin(container))(
    "in containers, where all have the same pid",
    async () => {
      expect(new Set(await killUnderLoad(9, container))).toEqual(new Set([1]));
    },
  );
});

test.skipIf(isEmulated)("the release's test of kills passes", () => {
  const { stdout, stderr } = runNode([join(root, "test/release/smoke-kills.mjs"), scratchFolder()]);
  expect(stdout.trim(), stderr).toBe("passed");
});

const holderOptions = { values: "bytes", maxBytes: 4 << 20, busyTimeout: isEmulated ? 4500 : 400 };

/** A map, and `start()` for a process that spends nearly all its time in the lock of "key". */
function withHolder() {
  const path = scratchPath();
  const map = openShared(path, holderOptions).set("kept", Uint8Array.of(1));
  const job = ({ SharedMap }, path, say, require) => {
    const map = SharedMap.open(path);
    // With the locks of older POSIX, either of these would drop those of the first opening.
    SharedMap.open(path).dispose();
    require("node:fs").readFileSync(path);
    const values = [1, 2].map((byte) => Buffer.alloc(200_000, byte));
    map.set("key", values[0]);
    say();
    for (let i = 0; i < 1e6 && !map.has("enough"); i++) map.set("key", values[i % 2]);
    say("finished");
  };
  async function start() {
    const child = startChild(job, path);
    await child.heard();
    return child;
  }
  return { path, map, start };
}

function expectWhole(map, recoveries) {
  const value = map.get("key");
  expect(Buffer.alloc(200_000, value[0]).equals(value)).toBe(true);
  expect([map.get("kept"), map.stats().recoveries]).toEqual([Uint8Array.of(1), recoveries]);
}

test("a process that is killed while it holds a lock is recovered from", async () => {
  const { map, start } = withHolder();
  while (map.stats().recoveries === 0) {
    const child = await start();
    await sleep(20);
    await child.kill();
  }
  expectWhole(map, 1);
});

describe.skipIf(isWindows)("a process that is stopped while it holds a lock", () => {
  async function stoppedHolder() {
    const { path, map, start } = withHolder();
    const child = await start();
    for (;;) {
      child.signal("SIGSTOP");
      await sleep(10);
      const error = thrownBy(() => map.has("key"));
      if (error !== undefined) {
        expect(error).toEqual(coded("ERR_BUSY", { option: "busyTimeout" }));
        return { path, map, child };
      }
      child.signal("SIGCONT");
      await sleep(10);
    }
  }

  test("gives others ERR_BUSY, is not taken for dead by a newcomer, and then goes on", async () => {
    const { path, map, child } = await stoppedHolder();
    const newcomer = openShared(path, { ...holderOptions, whenUnsound: "reset" });
    expect(() => newcomer.clear()).toThrow(coded("ERR_BUSY"));
    child.signal("SIGCONT");
    map.set("enough", Uint8Array.of());
    expect(await child.heard()).toBe("finished");
    expectWhole(map, 0);
  });

  test("is waited for through a pause of a second and more, by default", async () => {
    const { path, child } = await stoppedHolder();
    const job = ({ SharedMap }, path, say) => {
      const map = SharedMap.open(path);
      say();
      say(map.has("key"));
    };
    const waiter = startChild(job, path);
    await waiter.heard();
    await sleep(1200);
    child.signal("SIGCONT");
    expect(await waiter.heard()).toBe(true);
  });

  test("is recovered from once it is killed", async () => {
    const { map, child } = await stoppedHolder();
    await child.kill();
    expectWhole(map, 1);
  });
});
