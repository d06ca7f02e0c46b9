// Files as people have them, read straight into a set or a count.
import { StringMap, StringSet } from "strcell";
import { dataSets, fileOf, generatedFile } from "../data/files";
import { hostsLine, logLine } from "../data/generators";
import { interleave, type Sample, timed } from "../measure/interleave";
import { peakBesideResult } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import { digestOf, eachLine } from "../measure/plain-js";
import { countingEngines } from "../peers/line-jobs";
import { EngineTable } from "../suite/engine-table";
import type { Group, GrowthRow, Row } from "../suite/row";

type Costs = Sample<"ms">;

async function measured(work: () => Promise<Iterable<string>>): Promise<Costs> {
  const [result, ms] = await timed(work);
  return { answer: digestOf(result), costs: { ms } };
}

export function hostsWithStrcell(path: string): Promise<Costs> {
  return measured(() => StringSet.readLines(path, { format: "hosts", lowerCase: true }));
}

export function hostsWithJs(path: string): Promise<Costs> {
  return measured(async () => {
    const hosts = new Set<string>();
    await eachLine(path, (line) => {
      const host = /^\s*[^\s#]\S*\s+([^\s#]\S*)/.exec(line)?.[1];
      if (host !== undefined) hosts.add(host.toLowerCase());
    });
    return hosts;
  });
}

// Ties may come in any order, so the answer is the counts.
export function countWithStrcell(path: string): Promise<Costs> {
  return measured(async () => (await StringMap.countLines(path)).top(10).map(([, count]) => `${count}`));
}

export function countWithJs(path: string): Promise<Costs> {
  return measured(async () => {
    const counts = new Map<string, number>();
    await eachLine(path, (line) => counts.set(line, (counts.get(line) ?? 0) + 1));
    let top: [string, number][] = [];
    for (const entry of counts) {
      if (top.length < 10 || entry[1] > top[9][1])
        top = [...top, entry].sort((a, b) => b[1] - a[1]).slice(0, 10);
    }
    return top.map(([, count]) => `${count}`);
  });
}

export function peakOfCount(path: string): Promise<Sample<"result" | "peak">> {
  return peakBesideResult(
    () => StringMap.countLines(path),
    (counts) => counts.size,
  );
}

export const loading: Group = async ({ rounds, scale, peers }) => {
  const hosts = generatedFile("hosts", hostsLine, Math.round(5e6 * scale), 2 ** 31);
  const { ours, theirs } = await interleave(rounds, {
    ours: () => inOwnProcess(__filename, hostsWithStrcell, hosts),
    theirs: () => inOwnProcess(__filename, hostsWithJs, hosts),
  });
  const rows: Row[] = [
    {
      work: "A hosts file of 5 million lines into a set",
      peer: "`readline` and `Set`",
      unit: "ms",
      ours: ours.ms,
      theirs: theirs.ms,
    },
  ];
  const files: [name: string, path: string][] = [];
  for (const name of dataSets) files.push([name, await fileOf(name, scale)]);
  files.push(["20 million repeats", generatedFile("repeats", logLine, Math.round(2e7 * scale), 1000)]);
  const table = new EngineTable("Count", ["strcell", "`readline` and `Map`"]);
  const growth: GrowthRow[] = [];
  for (const [name, path] of files) {
    const costs = await interleave<"ms">(2 * rounds + 1, {
      strcell: () => inOwnProcess(__filename, countWithStrcell, path),
      ...(peers && countingEngines(path)),
      ...(/^(ids|paths|20 )/.test(name) && {
        "`readline` and `Map`": () => inOwnProcess(__filename, countWithJs, path),
      }),
    });
    table.add(name, costs);
    const { memory } = await interleave(rounds, {
      memory: () => inOwnProcess(__filename, peakOfCount, path),
    });
    growth.push({ work: name, unit: "MB", base: memory.result, grown: memory.peak });
  }
  return {
    loading: { rows },
    counting: table.finish(),
    "counting-peak": { columns: ["The result's memory", "Peak"], growth },
  };
};
