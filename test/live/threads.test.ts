import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { describe, expect, test } from "vitest";
import { isLinux, root, runNode } from "../support/process";

// A worker counts the process's threads while the main thread sorts.
const script = `
  const { Worker } = require("node:worker_threads");
  const vec = require("strcell").StringVec.from(Array.from({ length: 300000 }, (_, i) => "k" + Math.sin(i)));
  const most = new Int32Array(new SharedArrayBuffer(4));
  const watch = 'const most = require("node:worker_threads").workerData;' +
    'for (;;) Atomics.store(most, 0, Math.max(most[0], require("node:fs").readdirSync("/proc/self/task").length))';
  new Worker(watch, { eval: true, workerData: most }).unref();
  const started = setInterval(() => {
    const before = Atomics.load(most, 0);
    if (before === 0) return;
    clearInterval(started);
    for (let round = 0; round < 8; round++) vec.clone().dedupe().sort().dispose();
    console.log(Atomics.load(most, 0) - before);
  }, 20);`;
const withThreads = (STRCELL_THREADS) => ({ env: { ...process.env, STRCELL_THREADS } });

describe.runIf(isLinux)("the threads of a synchronous call", () => {
  test("follow STRCELL_THREADS", () => {
    expect(runNode(["-e", script], withThreads("1")).stdout).toBe("0\n");
    expect(Number(runNode(["-e", script], withThreads("4")).stdout)).toBeGreaterThanOrEqual(2);
  });

  test.runIf(availableParallelism() > 1)("fit the CPUs that the process may use", () => {
    const [, cpu] = /: (\d+)/.exec(spawnSync("taskset", ["-pc", String(process.pid)]).stdout);
    const options = { cwd: root, encoding: "utf8", ...withThreads("") };
    expect(spawnSync("taskset", ["-c", cpu, process.execPath, "-e", script], options).stdout).toBe("0\n");
  });
});

test("a STRCELL_THREADS that is no count gets a warning", () => {
  expect(runNode(["-e", 'require("strcell")'], withThreads("0")).stderr).toContain("STRCELL_THREADS must be");
});
