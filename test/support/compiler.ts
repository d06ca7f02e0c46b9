import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { includeDir } from "strcell";

const nodeHeaders = process.env.NODE_HEADERS ?? resolve(process.execPath, "../../include/node");

/** Runs the C++ compiler on `source`, with the core's headers and Node's on its path. */
export const compileCpp = (source, ...flags) =>
  spawnSync(
    process.env.CXX ?? "c++",
    ["-std=c++20", "-pthread", `-I${includeDir}`, `-I${nodeHeaders}`, "-xc++", "-", ...flags],
    { input: source, encoding: "utf8", env: { ...process.env, LD_PRELOAD: "" } },
  );

export const addonFlags = [
  "-shared",
  "-fPIC",
  ...(process.platform === "darwin" ? ["-Wl,-undefined,dynamic_lookup"] : []),
];
