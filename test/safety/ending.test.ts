// How a process or a worker ends while jobs are running, and where the addon cannot be loaded at all.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../support/files";
import { built, isEmulated, runNode } from "../support/process";

const entry = JSON.stringify(built("index.js"));
const limit = isEmulated ? 200_000 : 25_000;
const run = (script) =>
  runNode(["-e", script], {
    timeout: limit,
    killSignal: "SIGKILL",
    env: { ...process.env, UV_THREADPOOL_SIZE: "1" },
  });

// Clones share their pages, so these cost little to start, and minutes to finish.
const startJobs = `
  const { StringSet, StringVec } = require(${entry});
  const vec = StringVec.from(Array.from({ length: 300000 }, (_, i) => "k".repeat(30) + Math.sin(i)));
  for (let i = 0; i < 2000; i++) {
    vec.clone().sortAsync();
    vec.clone().dedupeAsync();
    StringSet.fromAsync(vec);
  }`;
const inWorker = (source, then) => `
  const { Worker } = require("node:worker_threads");
  const worker = new Worker(${JSON.stringify(`const { parentPort } = require("node:worker_threads"); ${source}`)}, { eval: true });
  ${then}`;
const started = `${startJobs} setImmediate(() => parentPort.postMessage(0));`;

describe("jobs that would take minutes do not hold up", () => {
  test.each([
    ["process.exit()", `${startJobs} setImmediate(() => process.exit(7));`],
    [
      "process.exit() in their worker",
      inWorker(`${startJobs} setImmediate(() => process.exit(7));`, `worker.on("exit", process.exit);`),
    ],
    [
      "process.exit() outside their worker",
      inWorker(started, `worker.on("message", () => process.exit(7));`),
    ],
    [
      "Worker#terminate",
      inWorker(started, `worker.on("message", () => worker.terminate().then(() => (process.exitCode = 7)));`),
    ],
  ])(
    "%s",
    (_, script) => expect(run(script)).toMatchObject({ status: 7, signal: null, stderr: "" }),
    2 * limit,
  );
});

test.each(["sortAsync", "dedupeAsync"])(
  "one %s of a terabyte of shared text stops at exit",
  (method) => {
    const script = `
      const long = "k".repeat(1 << 20);
      require(${entry}).StringVec.from([long, long]).take(Uint32Array.from({ length: 1 << 20 }, (_, i) => i % 2)).${method}();
      setTimeout(() => process.exit(7), 100);`;
    expect(run(script)).toMatchObject({ status: 7, signal: null, stderr: "" });
  },
  2 * limit,
);

test("a thread that only waits for a job gets its result, and is left with no listener", () => {
  const source = `
    const vec = require(${entry}).StringVec.from(Array.from({ length: 500000 }, (_, i) => "k" + Math.sin(i)));
    vec.push("a");
    const before = process.listenerCount("exit");
    vec.sortAsync().then(() => console.log(vec.at(0), process.listenerCount("exit") === before ? "clean" : "left"));`;
  for (const script of [source, inWorker(source, "")]) {
    expect(run(script)).toMatchObject({ status: 0, stdout: "a clean\n" });
  }
});

describe("a startup snapshot", () => {
  const load = `require("node:module").createRequire(${entry})(${entry})`;
  const build = (source) => {
    const folder = scratchFolder();
    const [script, blob] = [join(folder, "entry.js"), join(folder, "startup.blob")];
    writeFileSync(script, source);
    return { blob, ...runNode(["--snapshot-blob", blob, "--build-snapshot", script]) };
  };

  test("cannot be built with the addon loaded", () => {
    expect(build(`try { ${load}; } catch (error) { console.log(error.code, error.message); }`)).toMatchObject(
      {
        // Node 22 for Windows aborts at the end of any build that has required a file.
        ...(process.platform !== "win32" && { status: 0 }),
        stdout: expect.stringMatching(/^ERR_ADDON_NOT_LOADED .*--build-snapshot/),
      },
    );
  });

  test("can load it once it has started", () => {
    const { blob } = build(`require("node:v8").startupSnapshot.setDeserializeMainFunction(() =>
      console.log(${load}.StringSet.from(["a"]).has("a")));`);
    expect(runNode(["--snapshot-blob", blob])).toMatchObject({ status: 0, stdout: "true\n" });
  });
});
