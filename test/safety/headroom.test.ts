// Close to a limit, the room that growth leaves is there for other threads at every moment.
import { expect, test } from "vitest";
import { canLimitMemory, runNodeWithin } from "../support/process";

/** Runs in a process of its own. It prints what the attempts gave, and the least room that a worker saw. */
async function watched(attempt) {
  const fs = require("node:fs");
  const strcell = require("strcell");
  const limit = Number(/Max data size\s+(\d+)/.exec(fs.readFileSync("/proc/self/limits", "latin1"))[1]);
  const most = new Int32Array(new SharedArrayBuffer(4));
  const watch = `
    const fs = require("node:fs");
    const { parentPort, workerData: most } = require("node:worker_threads");
    const [file, text] = [fs.openSync("/proc/self/status"), Buffer.alloc(8192)];
    for (let round = 0; ; round++) {
      fs.readSync(file, text, 0, text.length, 0);
      const at = text.indexOf("VmData:") + 7;
      Atomics.store(most, 0, Math.max(most[0], parseInt(text.latin1Slice(at, at + 12))));
      if (round === 20_000) parentPort.postMessage("warm");
    }`;
  const resourceLimits = { codeRangeSizeMb: 16, maxYoungGenerationSizeMb: 2 };
  const options = { eval: true, workerData: most, resourceLimits };
  const worker = new (require("node:worker_threads").Worker)(watch, options);
  await require("node:events").once(worker, "message");

  const room = () => limit - 1024 * /VmData:\s+(\d+)/.exec(fs.readFileSync("/proc/self/status", "latin1"))[1];
  const ballast = [];
  const leave = (bytes) => ballast.push(new ArrayBuffer(room() - bytes));
  const outcomes = new Set();
  const repeat = (times, make) => {
    for (let n = 0; n < times; n++) {
      try {
        make().dispose();
        outcomes.add("done");
      } catch (error) {
        outcomes.add(error.code);
      }
    }
  };
  attempt({ ...strcell, leave, repeat });
  console.log(JSON.stringify({ outcomes: [...outcomes], least: limit - 1024 * Atomics.load(most, 0) }));
  await worker.terminate();
}

const cases = {
  "growth that just fits": [
    ({ SharedMap, leave, repeat }) => {
      leave(105e6);
      repeat(1000, () => new SharedMap({ values: "number", maxBytes: 1 << 20 }));
    },
    /^done$/,
  ],
  "growth that would take nearly all": [
    ({ SharedMap, leave, repeat }) => {
      leave(120e6);
      repeat(3000, () => new SharedMap({ values: "number", maxBytes: 105e6 }));
    },
    /^ERR_OUT_OF_MEMORY$/,
  ],
  "a job that may start 32 threads": [
    ({ StringVec, leave, repeat }) => {
      const vec = new StringVec();
      for (let n = 0; n < 1_100_000; n++) vec.push(String((n * 7919) % 1_000_003));
      leave(190e6);
      repeat(3, () => vec.clone().sort());
    },
    // Whether it fits depends on how many of them get a task.
    /^(done|ERR_OUT_OF_MEMORY)$/,
  ],
};

test.runIf(canLimitMemory).each(Object.keys(cases))("%s leaves room", (name) => {
  const [attempt, outcome] = cases[name];
  const script = `process.env.STRCELL_THREADS = 32; (${watched})(${attempt})`;
  const { status, stdout, stderr } = runNodeWithin(1200e6, ["--max-semi-space-size=1", "-e", script]);
  expect(status, stderr).toBe(0);
  const { outcomes, least } = JSON.parse(stdout);
  for (const each of outcomes) expect(each).toMatch(outcome);
  expect(least).toBeGreaterThan(40e6);
});
