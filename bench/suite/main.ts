// `npm run bench`. docs/benchmarks.md describes the method.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { bulk } from "../cases/bulk";
import { byteKeys } from "../cases/byte-keys";
import { commands } from "../cases/commands";
import { cpp } from "../cases/cpp";
import { evm } from "../cases/evm";
import { ffi } from "../cases/ffi";
import { fixed } from "../cases/fixed";
import { frozen } from "../cases/frozen";
import { frozenUpdates } from "../cases/frozen-updates";
import { largerThanMemory } from "../cases/larger-than-memory";
import { loading } from "../cases/loading";
import { logs } from "../cases/logs";
import { lookups } from "../cases/lookups";
import { mainJob } from "../cases/main-job";
import { memory } from "../cases/memory";
import { pauses } from "../cases/pauses";
import { scaling } from "../cases/scaling";
import { service } from "../cases/service";
import { shared } from "../cases/shared/group";
import { small } from "../cases/small";
import { tables } from "../cases/tables";
import { text } from "../cases/text";
import { threads } from "../cases/threads";
import { workers } from "../cases/workers";
import { hasWordLists } from "../data/files";
import { cachePath, projectRoot } from "../data/paths";
import { budgetVariable, timed } from "../measure/interleave";
import { drawChart } from "./chart";
import { toMarkdown, withSection } from "./markdown";
import { type Group, rowsOf, type Settings, type Table } from "./row";

const groups: Record<string, Group> = {
  "main-job": mainJob,
  threads,
  loading,
  tables,
  logs,
  commands,
  memory,
  small,
  lookups,
  "byte-keys": byteKeys,
  bulk,
  pauses,
  service,
  frozen,
  "frozen-updates": frozenUpdates,
  shared,
  workers,
  ffi,
  text,
  fixed,
  evm,
  cpp,
  scaling,
};

/** With those that run only when they are named. */
const allGroups: Record<string, Group> = { ...groups, "larger-than-memory": largerThanMemory };

const usage = `usage: npm run bench -- [GROUP...] [--rounds N] [--budget SECONDS] [--scale SHARE] [--no-peers] [--publish]
groups: ${Object.keys(allGroups).join(", ")}`;

function conditions({ rounds, scale }: Settings): string {
  const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GB`;
  const words = hasWordLists ? "Debian's word lists" : "generated words";
  const share = scale === 1 ? "" : `, at ${scale} of full size`;
  return `${machine}; ${process.platform}-${process.arch}; Node ${process.versions.node}; ${words}${share}; ${rounds} rounds for long cases, with a budget of ${process.env[budgetVariable]} s.`;
}

function publish(tables: Record<string, Table>, settings: Settings): void {
  const path = join(projectRoot, "docs/benchmarks.md");
  let page = withSection(readFileSync(path, "utf8"), "conditions", conditions(settings));
  for (const [name, table] of Object.entries(tables)) page = withSection(page, name, toMarkdown(table));
  writeFileSync(path, page);
  execFileSync(process.execPath, [require.resolve("@biomejs/biome/bin/biome"), "format", "--write", path]);
}

/** The chart is drawn from the latest published run of each group, once there is one of all. */
function publishChart(name: string, tables: Record<string, Table>): void {
  const fileOf = (group: string): string => cachePath(`published-${group}.json`);
  writeFileSync(fileOf(name), JSON.stringify(Object.values(tables).flatMap(rowsOf)));
  const files = Object.keys(groups).map(fileOf);
  if (!files.every(existsSync)) return;
  const rows = files.flatMap((file) => JSON.parse(readFileSync(file, "utf8")));
  writeFileSync(join(projectRoot, "docs/benchmarks.svg"), drawChart(rows));
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rounds: { type: "string", default: "3" },
      budget: { type: "string", default: "6" },
      scale: { type: "string", default: "1" },
      "no-peers": { type: "boolean" },
      publish: { type: "boolean" },
      help: { type: "boolean" },
    },
  });
  if (values.help) return console.log(usage);
  const settings = { rounds: Number(values.rounds), scale: Number(values.scale), peers: !values["no-peers"] };
  process.env[budgetVariable] = values.budget;
  const isValid =
    Number(values.budget) > 0 && settings.rounds >= 1 && settings.scale >= 0.001 && settings.scale <= 1;
  if (!isValid || positionals.some((name) => !Object.hasOwn(allGroups, name))) throw new Error(usage);

  console.log(conditions(settings));
  for (const name of positionals.length > 0 ? positionals : Object.keys(groups)) {
    console.log(`\n## ${name}`);
    const [measured, ms] = await timed(() => allGroups[name](settings));
    for (const [title, table] of Object.entries(measured)) console.log(`\n${title}:\n\n${toMarkdown(table)}`);
    console.log(`\n${name} took ${Math.round(ms / 1000)} s.`);
    if (!values.publish) continue;
    publish(measured, settings);
    publishChart(name, measured);
  }
  console.log(`\nThe run took ${(process.uptime() / 60).toFixed(1)} minutes.`);
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
