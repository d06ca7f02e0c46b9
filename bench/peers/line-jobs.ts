// The database engines' best queries for sorting and counting the lines of a file.
import { createHash } from "node:crypto";
import { readFileSync, rmSync } from "node:fs";
import { cachePath } from "../data/paths";
import type { Sample, Side } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import { digestOf } from "../measure/plain-js";
import { inClickHouse, inDuckDb, inPolars } from "./engines";
import { csvOfLines } from "./load";

const engines = { ClickHouse: inClickHouse, Polars: inPolars, DuckDB: inDuckDb };

export type Engine = keyof typeof engines;

export const engineNames = Object.keys(engines) as Engine[];

/** Where a side writes its sorted lines. */
export const output = (): string => cachePath("sorted.txt");

/** The same as `digestOf` its lines, without the seconds that it takes to make them JS strings. */
export function digestOfOutput(): string {
  const digest = createHash("sha256").update(readFileSync(output())).digest("hex");
  rmSync(output());
  return digest;
}

export async function sortIn(engine: Engine, query: string, path: string): Promise<Sample<"ms">> {
  const [, ms] = await engines[engine](query, path, output());
  return { answer: digestOfOutput(), costs: { ms } };
}

/** Ties may come in any order, so the answer is the counts. */
export async function countIn(engine: Engine, query: string, path: string): Promise<Sample<"ms">> {
  const [rows, ms] = await engines[engine](query, path);
  return { answer: digestOf(rows.map(([, count]) => `${count}`)), costs: { ms } };
}

/** Each query is a side, named for its engine and its number. */
function sidesOf(
  job: typeof sortIn,
  queries: Record<Engine, string[]>,
  path: string,
): Record<string, Side<"ms">> {
  return Object.fromEntries(
    engineNames.flatMap((engine) =>
      queries[engine].map((query, number) => [
        `${engine} ${number}`,
        () => inOwnProcess(__filename, job, engine, query, path),
      ]),
    ),
  );
}

const clickHouseLines = "file({path: String}, LineAsString)";

export function sortingEngines(path: string): Record<string, Side<"ms">> {
  const queries = {
    // The first is the quicker where most lines are repeats.
    ClickHouse: [
      `SELECT line FROM ${clickHouseLines} GROUP BY line ORDER BY line`,
      `SELECT DISTINCT line FROM ${clickHouseLines} ORDER BY line`,
    ],
    Polars: ['unique().sort("line")'],
    DuckDB: [`SELECT DISTINCT line FROM ${csvOfLines} ORDER BY line`],
  };
  return sidesOf(sortIn, queries, path);
}

export function countingEngines(path: string): Record<string, Side<"ms">> {
  const topTen = (lines: string): string =>
    `SELECT line, count(*) AS n FROM ${lines} GROUP BY line ORDER BY n DESC LIMIT 10`;
  const queries = {
    ClickHouse: [topTen(clickHouseLines)],
    Polars: ['group_by("line").len().top_k(10, by="len").sort("len", descending=True)'],
    DuckDB: [topTen(csvOfLines)],
  };
  return sidesOf(countIn, queries, path);
}
