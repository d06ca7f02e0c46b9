import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** The package under test: this checkout, or an installed tarball. */
export const packageFolder = dirname(createRequire(import.meta.url).resolve("strcell/package.json"));
export const built = (file) => join(packageFolder, "dist", file);

export const isLinux = process.platform === "linux";
export const isWindows = process.platform === "win32";
/** Under Wine or QEMU, where a test does fewer rounds. */
export const isEmulated = process.env.TEST_EMULATED !== undefined;
/** The bytes in a cell, which is three words. */
export const cellSize = ["arm", "ia32"].includes(process.arch) ? 12 : 24;

/** Throws if the process does not start. */
export function runNode(args, options = {}) {
  const result = spawnSync(process.execPath, args, {
    cwd: root,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...options,
  });
  if (!result.pid) throw result.error;
  return result;
}

export const hasPrlimit = spawnSync("prlimit", ["--version"]).status === 0;
/** A sanitizer reserves far more address space than any such limit. */
export const canLimitMemory = hasPrlimit && !process.env.LD_PRELOAD;

/** Runs Node with only `room` bytes more than it starts with. Node 24 starts with half a gigabyte more than 22. */
export function runNodeWithin(room, args, { hasOneCore = false } = {}) {
  const status = runNode(["-p", 'fs.readFileSync("/proc/self/status", "latin1")']).stdout;
  const limit = 1024 * Number(/^VmData:\s*(\d+)/m.exec(status)[1]) + room;
  const pinning = hasOneCore ? ["taskset", "--cpu-list", /^Cpus_allowed_list:\s*(\d+)/m.exec(status)[1]] : [];
  return spawnSync("prlimit", [`--data=${limit}`, ...pinning, process.execPath, ...args], {
    cwd: root,
    encoding: "utf8",
  });
}

/**
 * Runs `job(strcell, input, require)` in a new Node process and returns its result, through JSON. The job
 * is sent as source, so it cannot use anything from the scope around it.
 */
export function inFreshProcess(job, { flags = [], input = null, env = {} } = {}) {
  const script = `
    Promise.resolve((${job})(require("strcell"), ${JSON.stringify(input)}, require))
      .then((result) => console.log(JSON.stringify(result ?? null)));`;
  const { status, signal, stdout, stderr, error } = runNode(["--expose-gc", ...flags, "-e", script], {
    env: { ...process.env, ...env },
  });
  expect({ status, signal }, error?.message ?? stderr).toEqual({ status: 0, signal: null });
  return JSON.parse(stdout);
}

/** Collects garbage, lets the sweep run, and overwrites what was freed. */
export async function collectGarbage() {
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 1));
    for (let size = 32; size <= 1 << 21; size *= 2) new Uint8Array(new ArrayBuffer(size)).fill(0x58);
  }
}

export function typeCheck(project) {
  const compiler = join(root, "node_modules/typescript/bin/tsc");
  const { status, stdout } = runNode([compiler, "-p", project], { env: { ...process.env, LD_PRELOAD: "" } });
  return { status, stdout };
}

/** The addon's own functions, as the package has set them up. */
export function loadAddon() {
  const require = createRequire(built("index.js"));
  require("./index.js");
  return require("node-gyp-build")(packageFolder);
}
