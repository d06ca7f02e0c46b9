// The core beside the C++ standard library. bench/cpp/strings.cpp does the measuring.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { includeDir } from "strcell";
import { fileOf } from "../data/files";
import { cachePath, projectRoot } from "../data/paths";
import type { Group } from "../suite/row";

export const cpp: Group = async ({ rounds, scale }) => {
  const program = cachePath("strings");
  const source = join(projectRoot, "bench/cpp/strings.cpp");
  const flags = ["-std=c++20", "-O2", "-DNDEBUG", "-pthread", `-I${includeDir}`];
  execFileSync(process.env.CXX ?? "c++", [...flags, source, "-o", program]);
  const output = execFileSync(program, [await fileOf("words", scale), String(rounds)], { encoding: "utf8" });
  return {
    cpp: {
      rows: output
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    },
  };
};
