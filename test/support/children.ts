import { spawn, spawnSync } from "node:child_process";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { root } from "./process";

/**
 * Starts `job(strcell, input, say, require)` in a new Node process, which ends with the test at the latest. The job
 * is sent as source, so it sees no outer scope. `heard()` gives the next thing that it said, through JSON.
 * `within` is a command that runs the rest of its arguments.
 */
export function startChild(job, input = null, { within = [], flags = [], env = process.env } = {}) {
  const script = `
    const say = (value = null) => require("fs").writeSync(1, JSON.stringify(value) + "\\n");
    (${job})(require("strcell"), ${JSON.stringify(input)}, say, require);`;
  const [command, ...args] = [...within, process.execPath, ...flags, "-e", script];
  const child = spawn(command, args, { cwd: root, env });
  let errors = "";
  child.stderr.on("data", (chunk) => {
    errors += chunk;
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ended = new Promise((resolve) => child.on("close", (status, signal) => resolve(signal ?? status)));
  const kill = async () => {
    child.kill("SIGKILL");
    await ended;
    return errors;
  };
  onTestFinished(kill);
  return {
    /** Gives what it wrote to stderr. */
    kill,
    signal: (name) => child.kill(name),
    release: () => child.stdin.end(),
    async heard() {
      const { done, value } = await lines.next();
      if (done) throw new Error(`the child ended with ${await ended}: ${errors}`);
      return JSON.parse(value);
    },
  };
}

/** Whether this system has such a command, and allows it. */
export const canRunWithin = ([command, ...args]) => spawnSync(command, [...args, "true"]).status === 0;
