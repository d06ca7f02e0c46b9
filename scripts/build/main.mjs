// Compiles the addon into build/, and prints only warnings and failures.
//   --clean      starts afresh
//   --if-needed  does nothing if a binary loads, and otherwise starts afresh
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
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
  const verbs = values.clean || values["if-needed"] ? ["rebuild"] : ["configure", "build"];
  if (!runNodeGyp(verbs)) process.exitCode = 1;
}
