import { expect, test } from "vitest";
import { startChild } from "../support/children";
import { scratchFolder } from "../support/files";
import { isLinux } from "../support/process";

/** Starting Node takes too long for thousands of writers, so each is a fork of one that has warmed up. */
function killForks(_, { folder, kills }, say, require) {
  const { readFileSync } = require("node:fs");
  const { Load } = require("./test/shared/load.cjs");
  const libc = require("koffi").load(null);
  const [fork, exit, waitpid, madvise, usleep] = [
    "int fork()",
    "void _exit(int)",
    "int waitpid(int, _Out_ int*, int)",
    "int madvise(uint64_t, size_t, int)",
    "int usleep(int)",
  ].map((signature) => libc.func(signature));
  const writers = [0, 1];
  let load = new Load(folder);
  for (const writer of writers) load.write(writer, 3000);

  function start(writer) {
    const before = load.acknowledged(writer);
    // V8 asks that its heap be left out of a fork, and so is the address space that it has reserved for code to come.
    const MADV_DOFORK = 11;
    for (const [, from, to] of readFileSync("/proc/self/maps", "latin1").matchAll(/^(\w+)-(\w+) /gm))
      madvise(BigInt(`0x${from}`), BigInt(`0x${to}`) - BigInt(`0x${from}`), MADV_DOFORK);
    const pid = fork();
    if (pid < 0) throw new Error("cannot fork");
    if (pid > 0) return { pid, before };
    try {
      new Load(folder).write(writer, 1e6);
    } catch (error) {
      require("node:fs").writeSync(2, `${error.stack}\n`);
    } finally {
      exit(1);
    }
  }

  function end(writer, { pid, before }) {
    const status = [0];
    const WNOHANG = 1;
    while (load.acknowledged(writer) === before) {
      if (waitpid(pid, status, WNOHANG) !== 0) throw new Error(`a writer ended with ${status}`);
      usleep(100);
    }
    process.kill(pid, "SIGKILL");
    waitpid(pid, status, 0);
    if (status[0] !== 9) throw new Error(`a writer ended with ${status}`);
    load.check(writer);
  }

  for (let killed = 0; killed < kills; killed += writers.length) {
    globalThis.gc({ type: "minor" });
    for (const [writer, child] of writers.map(start).entries()) end(writer, child);
  }
  // The first to open a file verifies all of it.
  load.close();
  load = new Load(folder);
  for (const writer of writers) load.check(writer);
  say(load.recoveries());
}

test.runIf(isLinux)("2,000 writers are killed, and no write is lost or torn", async () => {
  // A fork has none of V8's other threads.
  const flags = ["--single-threaded", "--expose-gc"];
  const recoveries = await startChild(killForks, { folder: scratchFolder(), kills: 2000 }, { flags }).heard();
  expect(recoveries).toBeGreaterThan(20);
});
