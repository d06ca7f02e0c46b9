import { once } from "node:events";
import { StringSet } from "strcell";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/files";
import { inFreshProcess, isEmulated, runNode } from "../support/process";
import { startWorker } from "../support/workers";

const workerCount = isEmulated ? 12 : 200;

test(`${workerCount} workers are terminated in the middle of a call`, async () => {
  const shared = StringSet.from(
    Array.from({ length: 70_000 }, (_, i) => `${"k".repeat(i % 40)}${i}`),
  ).share();
  const busy = ({ CompactString, StringSet, StringVec }, { handle, id }, port) => {
    const set = StringSet.attach(handle);
    const vec = StringVec.from(set);
    const long = "é".repeat(1 << 20);
    const jobs = [
      () => vec.clone().dedupe().sort(),
      () => vec.clone().sortAsync(),
      () => StringSet.deserialize(set.serialize()).share(),
      () => CompactString.from(long).replaceAll("é", "e").toString(),
      () => vec.argsort(),
      () => {
        try {
          set.clone().add(`${long}\ud800`);
        } catch {}
      },
    ];
    port.postMessage("started");
    for (;;) {
      jobs[id % jobs.length]();
      if (id % jobs.length === 1) vec.argsort();
    }
  };
  const codes = [];
  const lane = async (first) => {
    for (let id = first; id < workerCount; id += 2) {
      const worker = startWorker(busy, { handle: shared.handle, id });
      await once(worker, "message");
      await new Promise((resolve) => setTimeout(resolve, id % 7));
      codes.push(await worker.terminate());
    }
  };
  await Promise.all([lane(0), lane(1)]);
  expect(codes).toEqual(Array(workerCount).fill(1));
  expect(StringSet.attach(shared.handle).has("k1")).toBe(true);
  shared.dispose();
}, 400_000);

test("workers are terminated with jobs that are queued, running, failing and finishing", async () => {
  const busy = ({ StringSet, StringVec }, id, port) => {
    const small = StringVec.from(["b", "a"]);
    const large = StringVec.from(Array.from({ length: 20_000 }, (_, i) => `k${Math.sin(i)}`));
    const aborted = () => {
      const controller = new AbortController();
      const job = large.clone().sortAsync({ signal: controller.signal });
      controller.abort();
      return job;
    };
    const jobs = [
      () => small.clone().sortAsync(),
      () => large.clone().sortAsync(),
      () => StringSet.fromAsync(large),
      () => aborted().catch(() => {}),
    ];
    const repeat = (job) => job().then(() => repeat(job));
    for (let lane = 0; lane < 12; lane++) repeat(jobs[(id % 2 === 0 ? lane : id >> 1) % jobs.length]);
    port.postMessage("started");
  };
  for (let id = 0; id < (isEmulated ? 8 : 32); id++) {
    const worker = startWorker(busy, id);
    await once(worker, "message");
    await new Promise((resolve) => setTimeout(resolve, id % 5));
    expect(await worker.terminate()).toBe(1);
  }
});

test("a script that runs out of time while the addon calls JS is stopped, and the addon goes on", () => {
  const job = ({ StringSet, StringVec }, _, require) => {
    const set = new StringSet();
    const vec = StringVec.from(["b", "a"]);
    const spin = () => {
      for (;;) {
        vec.argsort();
        try {
          set.add("\ud800");
        } catch (error) {
          // Node-API turns the timeout into a thrown null, which must not be swallowed.
          if (error === null) throw error;
        }
      }
    };
    const codes = new Set();
    for (let round = 0; round < 100; round++) {
      try {
        require("node:vm").runInNewContext("spin()", { spin }, { timeout: 2 });
      } catch (error) {
        codes.add(error.code);
      }
    }
    return [...codes, ...vec.argsort()];
  };
  expect(inFreshProcess(job)).toEqual(["ERR_SCRIPT_EXECUTION_TIMEOUT", 1, 0]);
});

test("the process exits cleanly with a sort running and a snapshot shared", () => {
  const script = `
    const vec = require("strcell").StringVec.from(Array.from({ length: 300000 }, (_, i) => "k" + Math.sin(i)));
    vec.share();
    vec.sortAsync();
    setImmediate(() => process.exit(7));`;
  expect(runNode(["-e", script])).toMatchObject({ status: 7, signal: null, stderr: "" });
});

test("the addon can be loaded again, from the same file or a copy, and the loads do not mix", () => {
  const results = inFreshProcess(
    (first, folder, require) => {
      const binary = Object.keys(require.cache).find((path) => /strcell[\w.]*\.node$/.test(path));
      const reload = () => {
        for (const path of Object.keys(require.cache)) delete require.cache[path];
        return require("strcell");
      };
      const second = reload();
      require("node:fs").cpSync(binary, `${folder}/build/Release/strcell.node`);
      process.env.STRCELL_PREBUILD = folder;
      const shared = first.StringSet.from(["shared"]).share();
      const outcome = (call) => {
        try {
          return call();
        } catch (error) {
          return error.code ?? error.name;
        }
      };
      return [second, reload()].map(({ CompactString, StringSet, StringVec }) => [
        StringSet.from(first.StringVec.from(["a"])).has("a"),
        outcome(() => StringSet.attach(shared.handle).size),
        outcome(() => StringVec.prototype.sort.call(first.StringVec.from(["a"]))),
        outcome(() => CompactString.from(first.CompactString.from("a"))),
      ]);
    },
    { input: scratchFolder() },
  );
  expect(results).toEqual([
    [true, 1, "TypeError", "ERR_INVALID_ARG_TYPE"],
    [true, "ERR_DISPOSED", "TypeError", "ERR_INVALID_ARG_TYPE"],
  ]);
});

test("the addon stays loaded when the only worker that loaded it ends", () => {
  const script = `
    const { Worker } = require("node:worker_threads");
    new Worker('require("strcell")', { eval: true }).on("exit", () =>
      console.log(process.report.getReport().sharedObjects.filter((path) => /strcell.*node$/.test(path)).length));`;
  expect(runNode(["-e", script])).toMatchObject({ status: 0, stdout: "1\n" });
});
