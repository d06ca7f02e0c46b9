// Read a file of lines, drop the repeats, and sort the rest.
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { StringVec } from "strcell";
import { dataSets, fileOf } from "../data/files";
import { cachePath } from "../data/paths";
import { interleave, type Sample, type Side, timed } from "../measure/interleave";
import { peakResident, settledResident } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import { digestOf, inByteOrder } from "../measure/plain-js";
import { csvOfLines, peer } from "../peers/load";
import type { Group, GrowthRow, Row } from "../suite/row";

const output = (): string => cachePath("sorted.txt");

/** The same as `digestOf` its lines, without the seconds that it takes to make them JS strings. */
function digestOfOutput(): string {
  const digest = createHash("sha256").update(readFileSync(output())).digest("hex");
  rmSync(output());
  return digest;
}

const oneCall = (path: string): Promise<StringVec> => StringVec.readLines(path, { dedupe: true, sort: true });

export async function withStrcell(path: string, calls: 1 | 3): Promise<Sample<"ms">> {
  const [keys, ms] = await timed(async () =>
    calls === 1 ? oneCall(path) : (await StringVec.readLines(path)).dedupe().sort(),
  );
  await keys.writeLines(output());
  return { answer: digestOfOutput(), costs: { ms } };
}

export async function peakOf(path: string): Promise<Sample<"result" | "peak">> {
  const idle = await settledResident();
  const keys = await oneCall(path);
  return {
    answer: keys.length,
    costs: { result: keys.memoryUsage() / 1e6, peak: (peakResident() - idle) / 1e6 },
  };
}

export async function withJs(path: string): Promise<Sample<"ms">> {
  const [keys, ms] = await timed(() => [...new Set(readFileSync(path, "utf8").split("\n"))].sort());
  // The last line's ending leaves an empty string, which sorts first.
  return { answer: digestOf(inByteOrder(keys.slice(1))), costs: { ms } };
}

/** The result stays in a table of DuckDB's own, as ours stays in a vector. */
export async function withDuckDb(path: string): Promise<Sample<"ms">> {
  const connection = await (await peer("@duckdb/node-api").DuckDBInstance.create()).connect();
  const job = `CREATE TABLE result AS SELECT DISTINCT line FROM ${csvOfLines} ORDER BY line`;
  const [, ms] = await timed(() => connection.run(job, [path]));
  const file = output().replaceAll("'", "''");
  await connection.run(
    `COPY result TO '${file}' (FORMAT csv, HEADER false, DELIMITER '\t', QUOTE '', ESCAPE '')`,
  );
  return { answer: digestOfOutput(), costs: { ms } };
}

async function withGnuSort(path: string): Promise<Sample<"ms">> {
  const env = { ...process.env, LC_ALL: "C" };
  const [, ms] = await timed(() => execFileSync("sort", ["-u", "-S", "4G", "-o", output(), path], { env }));
  return { answer: digestOfOutput(), costs: { ms } };
}

export const mainJob: Group = async ({ rounds, scale, peers }) => {
  const hasGnuSort = String(spawnSync("sort", ["--version"]).stdout).includes("GNU");
  const rows: Row[] = [];
  const growth: GrowthRow[] = [];
  for (const name of dataSets) {
    const path = await fileOf(name, scale);
    const sides: Record<string, Side<"ms">> = {
      one: () => inOwnProcess(__filename, withStrcell, path, 1),
      three: () => inOwnProcess(__filename, withStrcell, path, 3),
      "plain JS": () => inOwnProcess(__filename, withJs, path),
    };
    if (peers) sides.DuckDB = () => inOwnProcess(__filename, withDuckDb, path);
    if (hasGnuSort) sides["GNU sort -u"] = () => withGnuSort(path);
    const { one, three, ...others } = await interleave(rounds, sides);
    const work = `Load, dedupe and sort ${name}`;
    for (const [other, { ms }] of Object.entries(others)) {
      const isDuckDb = other === "DuckDB";
      const chart = name === "words" || (name === "paths" && isDuckDb) ? `${work}: ${other}` : undefined;
      const row = { work, peer: other, unit: "ms", ours: one.ms, theirs: ms } as const;
      rows.push({ ...row, chart });
      if (isDuckDb) rows.push({ ...row, work: "The same in three calls", ours: three.ms });
    }
    const { memory } = await interleave(rounds, { memory: () => inOwnProcess(__filename, peakOf, path) });
    growth.push({ work: name, unit: "MB", base: memory.result, grown: memory.peak });
  }
  return { "main-job": { rows }, "main-job-peak": { columns: ["The result", "Peak"], growth } };
};
