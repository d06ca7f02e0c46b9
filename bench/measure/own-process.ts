// Heavy cases run in processes of their own, so that none inherits another's heap or compiled code.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

/** Calls `work`, which the module at `file` must export under its own name, in a new process. */
export function inOwnProcess<Args extends unknown[], Result>(
  file: string,
  work: (...args: Args) => Result,
  ...args: Args
): Awaited<Result> {
  const flags = ["--expose-gc", "--max-old-space-size=8192"];
  const output = execFileSync(process.execPath, [...flags, __filename, file, work.name], {
    encoding: "utf8",
    input: JSON.stringify(args),
    stdio: ["pipe", "pipe", "inherit"],
  });
  return JSON.parse(output);
}

async function serve([file, name]: string[]): Promise<void> {
  console.log(JSON.stringify(await require(file)[name](...JSON.parse(readFileSync(0, "utf8")))));
}

if (require.main === module) void serve(process.argv.slice(2));
