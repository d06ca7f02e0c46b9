// `npm run release -- [--zig PATH] [TARGET...]` builds every target, or those named, and packs prebuilds/.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { compile } from "./compile.mjs";
import { pack } from "./pack.mjs";
import { targets } from "./targets.mjs";

const scratch = join("build", "cross");

/** @returns {Promise<void>} */
async function main() {
  const { values, positionals } = parseArgs({
    options: { zig: { type: "string", default: "zig" } },
    allowPositionals: true,
  });
  const queue = positionals.length > 0 ? [...new Set(positionals)] : Object.keys(targets);
  const unknown = queue.find((name) => !Object.hasOwn(targets, name));
  if (unknown)
    throw new Error(`unknown target '${unknown}'; the targets are ${Object.keys(targets).join(", ")}`);
  if (spawnSync(values.zig, ["version"]).status !== 0)
    throw new Error(`'${values.zig}' does not run; install Zig, or pass --zig PATH`);

  // A binary from earlier source must not be packed.
  for (const folder of ["prebuilds", scratch]) rmSync(folder, { recursive: true, force: true });
  mkdirSync(scratch, { recursive: true });
  const work = async () => {
    for (let name = queue.shift(); name !== undefined; name = queue.shift()) {
      await compile(values.zig, targets[name], scratch);
      console.error(`built ${name}`);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  console.log(pack(join(scratch, "package")));
  rmSync(scratch, { recursive: true });
}

await main().catch((error) => {
  console.error(`release: ${error.stderr || error.message}`);
  process.exit(1);
});
