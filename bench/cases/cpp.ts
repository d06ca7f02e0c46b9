// The core beside the C++ standard library and StringZilla. The programs in bench/cpp do the measuring.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { includeDir } from "strcell";
import { fileOf } from "../data/files";
import { cachePath, projectRoot } from "../data/paths";
import { folderOfPeer } from "../peers/load";
import type { Group, Row } from "../suite/row";

/** Compiles bench/cpp/NAME.cpp, and gives a function that runs it. */
function compiled(name: string, ...flags: string[]): (...args: string[]) => Row[] {
  const program = cachePath(name);
  const source = join(projectRoot, `bench/cpp/${name}.cpp`);
  execFileSync(process.env.CXX ?? "c++", [
    "-std=c++20",
    "-DNDEBUG",
    "-pthread",
    `-I${includeDir}`,
    ...flags,
    source,
    "-o",
    program,
  ]);
  return (...args) =>
    execFileSync(program, args, { encoding: "utf8" })
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
}

export const cpp: Group = async ({ rounds, scale, peers }) => {
  const rows = compiled("strings", "-O2")(await fileOf("words", scale), String(rounds));
  if (peers) {
    const argsort = compiled(
      "argsort",
      "-O3",
      "-march=native",
      `-I${join(folderOfPeer("stringzilla"), "include")}`,
    );
    for (const name of ["words", "paths"] as const)
      rows.push(...argsort(name, await fileOf(name, scale), String(rounds)));
  }
  return { cpp: { rows } };
};
