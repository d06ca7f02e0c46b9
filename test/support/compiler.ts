import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { includeDir } from "strcell";

const nodeHeaders = process.env.NODE_HEADERS ?? resolve(process.execPath, "../../include/node");

const [compiler, ...ownFlags] = (process.env.CXX ?? "c++").trim().split(/\s+/);

export const compile = (args, input = "") =>
  spawnSync(compiler, [...ownFlags, ...args], {
    input,
    encoding: "utf8",
    env: { ...process.env, LD_PRELOAD: "" },
  });

/** Compiles C++ `source`, with the core's headers and Node's on its path. */
export const compileCpp = (source, ...flags) =>
  compile(["-std=c++20", "-pthread", `-I${includeDir}`, `-I${nodeHeaders}`, "-xc++", "-", ...flags], source);

export const addonFlags = [
  "-shared",
  "-fPIC",
  ...(process.platform === "darwin" ? ["-Wl,-undefined,dynamic_lookup"] : []),
];
