// Heavy cases run in processes of their own, so that none inherits another's heap or compiled code.
import { execFileSync } from "node:child_process";

/** Calls `work`, which the module at `file` must export under its own name, in a new process. */
export function inOwnProcess<Args extends unknown[], Result>(
  file: string,
  work: (...args: Args) => Result,
  ...args: Args
): Awaited<Result> {
  const flags = ["--expose-gc", "--max-old-space-size=8192"];
  const output = execFileSync(
    process.execPath,
    [...flags, __filename, file, work.name, JSON.stringify(args)],
    {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    },
  );
  return JSON.parse(output);
}

async function serve([file, name, args]: string[]): Promise<void> {
  console.log(JSON.stringify(await require(file)[name](...JSON.parse(args))));
}

if (require.main === module) void serve(process.argv.slice(2));
