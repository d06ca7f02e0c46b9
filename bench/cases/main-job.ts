// Read a file of lines, drop the repeats, and sort the rest.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { StringVec } from "strcell";
import { dataSets, fileOf } from "../data/files";
import { interleave, type Sample, timed } from "../measure/interleave";
import { peakBesideResult } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import { digestOf, inByteOrder } from "../measure/plain-js";
import { digestOfOutput, output, sortingEngines } from "../peers/line-jobs";
import { EngineTable } from "../suite/engine-table";
import type { Group, GrowthRow } from "../suite/row";

const oneCall = (path: string): Promise<StringVec> => StringVec.readLines(path, { dedupe: true, sort: true });

export async function withStrcell(path: string, calls: 1 | 3): Promise<Sample<"ms">> {
  const [keys, ms] = await timed(async () =>
    calls === 1 ? oneCall(path) : (await StringVec.readLines(path)).dedupe().sort(),
  );
  await keys.writeLines(output());
  return { answer: digestOfOutput(), costs: { ms } };
}

export function peakOf(path: string): Promise<Sample<"result" | "peak">> {
  return peakBesideResult(
    () => oneCall(path),
    (keys) => keys.length,
  );
}

export async function withJs(path: string): Promise<Sample<"ms">> {
  const [keys, ms] = await timed(() => [...new Set(readFileSync(path, "utf8").split("\n"))].sort());
  // The last line's ending leaves an empty string, which sorts first.
  return { answer: digestOf(inByteOrder(keys.slice(1))), costs: { ms } };
}

async function withGnuSort(path: string): Promise<Sample<"ms">> {
  const env = { ...process.env, LC_ALL: "C" };
  const [, ms] = await timed(() => execFileSync("sort", ["-u", "-S", "4G", "-o", output(), path], { env }));
  return { answer: digestOfOutput(), costs: { ms } };
}

export const mainJob: Group = async ({ rounds, scale, peers }) => {
  const hasGnuSort = String(spawnSync("sort", ["--version"]).stdout).includes("GNU");
  const table = new EngineTable("Load, dedupe and sort", [
    "strcell",
    "In three calls",
    "GNU sort",
    "Plain JS",
  ]);
  const growth: GrowthRow[] = [];
  for (const name of dataSets) {
    const path = await fileOf(name, scale);
    const costs = await interleave<"ms">(2 * rounds + 1, {
      strcell: () => inOwnProcess(__filename, withStrcell, path, 1),
      ...(peers && sortingEngines(path)),
      "In three calls": () => inOwnProcess(__filename, withStrcell, path, 3),
      ...(hasGnuSort && { "GNU sort": () => withGnuSort(path) }),
      "Plain JS": () => inOwnProcess(__filename, withJs, path),
    });
    table.add(name, costs);
    const { memory } = await interleave(rounds, { memory: () => inOwnProcess(__filename, peakOf, path) });
    growth.push({ work: name, unit: "MB", base: memory.result, grown: memory.peak });
  }
  return {
    "main-job": table.finish(),
    "main-job-peak": { columns: ["The result's memory", "Peak"], growth },
  };
};
