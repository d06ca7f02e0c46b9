import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { includeDir } from "strcell";
import { cachePath, projectRoot } from "../data/paths";

/** Compiles bench/cpp/NAME.cpp. Gives a function that runs it, and parses each line that it prints as JSON. */
export function programOf<Line>(name: string, ...flags: string[]): (...args: string[]) => Line[] {
  const program = cachePath(name);
  const source = join(projectRoot, `bench/cpp/${name}.cpp`);
  const common = ["-std=c++20", "-DNDEBUG", "-pthread", `-I${includeDir}`];
  execFileSync(process.env.CXX ?? "c++", [...common, ...flags, source, "-o", program]);
  return (...args) =>
    execFileSync(program, args, { encoding: "utf8" })
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
}
