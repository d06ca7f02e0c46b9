// Files as people have them, read straight into a set or a count.
import { StringMap, StringSet } from "strcell";
import { dataSets, fileOf, generatedFile } from "../data/files";
import { hostsLine, logLine } from "../data/generators";
import { interleave, type Sample, type Side, timed } from "../measure/interleave";
import { peakResident } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import { digestOf, eachLine } from "../measure/plain-js";
import { csvOfLines, peer } from "../peers/load";
import type { Group, Row } from "../suite/row";

type Costs = Sample<"ms" | "MB">;

async function measured(work: () => Promise<Iterable<string>>): Promise<Costs> {
  const [result, ms] = await timed(work);
  const costs = { ms, MB: peakResident() / 1e6 };
  return { answer: digestOf(result), costs };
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

export async function countWithDuckDb(path: string): Promise<Costs> {
  const connection = await (await peer("@duckdb/node-api").DuckDBInstance.create()).connect();
  const job = `SELECT line, count(*) AS n FROM ${csvOfLines} GROUP BY line ORDER BY n DESC LIMIT 10`;
  return measured(async () => (await connection.runAndReadAll(job, [path])).getColumns()[1].map(String));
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
  files.push([
    "20 million log lines, 1,000 distinct",
    generatedFile("repeats", logLine, Math.round(2e7 * scale), 1000),
  ]);
  for (const [name, path] of files) {
    const sides: Record<string, Side<"ms" | "MB">> = {
      strcell: () => inOwnProcess(__filename, countWithStrcell, path),
    };
    if (/^(ids|paths|20 )/.test(name))
      sides["`readline` and `Map`"] = () => inOwnProcess(__filename, countWithJs, path);
    if (peers) sides.DuckDB = () => inOwnProcess(__filename, countWithDuckDb, path);
    const { strcell, ...others } = await interleave(rounds, sides);
    for (const [other, costs] of Object.entries(others)) {
      rows.push({
        work: `Count, and the top 10: ${name}`,
        peer: other,
        unit: "ms",
        ours: strcell.ms,
        theirs: costs.ms,
      });
      if (name.startsWith("20"))
        rows.push({
          work: "The same, peak of the process",
          peer: other,
          unit: "MB",
          ours: strcell.MB,
          theirs: costs.MB,
        });
    }
  }
  return { loading: { rows } };
};
