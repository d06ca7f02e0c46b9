// Compiles the addon into build/, and prints only warnings and failures.
//   --clean      starts afresh
//   --if-needed  does nothing if a binary loads, and otherwise starts afresh
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { buildEnvironment } from "./settings.mjs";

const cwd = fileURLToPath(new URL("../..", import.meta.url));

/** In a process of its own, which a binary for another system may crash. @returns {boolean} */
function binaryLoads() {
  if (process.env.npm_config_build_from_source === "true") return false;
  return spawnSync(process.execPath, ["-e", 'require("node-gyp-build")(".")'], { cwd }).status === 0;
}

/** The project's own, or else the one that npm ships. @returns {string | undefined} */
function nodeGypScript() {
  try {
    return createRequire(import.meta.url).resolve("node-gyp/bin/node-gyp.js");
  } catch (error) {
    if (error.code !== "MODULE_NOT_FOUND") throw error;
    return process.env.npm_config_node_gyp;
  }
}

/** @param {string[]} verbs @returns {boolean} Whether it succeeded. */
function runNodeGyp(verbs) {
  const script = nodeGypScript();
  const args = [...verbs, "--loglevel=error"];
  const options = { cwd, env: buildEnvironment, stdio: ["ignore", "pipe", "inherit"], maxBuffer: 1 << 28 };
  const { status, stdout } = script
    ? spawnSync(process.execPath, [script, ...args], options)
    : spawnSync(`node-gyp ${args.join(" ")}`, { ...options, shell: true });
  // MSBuild reports its errors there, among its progress.
  if (status !== 0 && stdout) process.stderr.write(stdout);
  return status === 0;
}

const { values } = parseArgs({ options: { clean: { type: "boolean" }, "if-needed": { type: "boolean" } } });
if (!(values["if-needed"] && binaryLoads())) {
  const afresh = values.clean || values["if-needed"];
  if (!runNodeGyp(afresh ? ["rebuild"] : ["configure", "build"])) process.exitCode = 1;
  // An install would keep its 90 MB for good, and it takes seconds to make again.
  if (afresh) rmSync(join(cwd, "build/Release/precompiled.hpp.gch"), { force: true });
}
