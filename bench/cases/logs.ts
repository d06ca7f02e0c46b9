// A service's own logs: the requests for each URL of JSON Lines, and the bytes for each client of an access log.
import { StringMap } from "strcell";
import { generatedFile } from "../data/files";
import { accessLine, pinoLine } from "../data/logs";
import { interleave, type Sample, type Side, timed } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import { digestOf, eachLine } from "../measure/plain-js";
import { inClickHouse, inDuckDb } from "../peers/engines";
import type { Group, Row } from "../suite/row";

type Time = Sample<"ms">;

/** The engines give their rows in any order. */
function timeOf([totals, ms]: [Iterable<readonly unknown[]>, number]): Time {
  return { answer: digestOf([...totals].map((pair) => pair.join(" ")).sort()), costs: { ms } };
}

export async function urlsWithStrcell(path: string): Promise<Time> {
  return timeOf(await timed(() => StringMap.countLines(path, { format: "jsonl", field: "req.url" })));
}

export async function urlsWithJs(path: string): Promise<Time> {
  const counts = new Map<string, number>();
  const [, ms] = await timed(() =>
    eachLine(path, (line) => {
      const { url } = JSON.parse(line).req;
      counts.set(url, (counts.get(url) ?? 0) + 1);
    }),
  );
  return timeOf([counts, ms]);
}

/** Each engine is told of the one field, so that it neither samples the file nor builds the others. */
export async function urlsWithDuckDb(path: string): Promise<Time> {
  const lines = "read_json($1, format = 'newline_delimited', columns = {req: 'STRUCT(url VARCHAR)'})";
  return timeOf(await inDuckDb(`SELECT req.url, count(*) FROM ${lines} GROUP BY 1`, path));
}

async function urlsInClickHouse(url: string, path: string): Promise<Time> {
  const query = `SELECT ${url} AS url, count() AS n FROM file({path: String}, LineAsString) GROUP BY url`;
  return timeOf(await inClickHouse(query, path));
}

/** This is twice as fast as its format `JSONEachRow`. */
export function urlsWithClickHouse(path: string): Promise<Time> {
  return urlsInClickHouse("JSONExtractString(line, 'req', 'url')", path);
}

/** It takes the first `"url":` at any depth, and checks nothing. On this file that gives the same answer. */
export function urlsWithTextSearch(path: string): Promise<Time> {
  return urlsInClickHouse("simpleJSONExtractString(line, 'url')", path);
}

export async function bytesWithStrcell(path: string): Promise<Time> {
  return timeOf(
    await timed(() =>
      StringMap.countLines(path, { format: "combined", field: "client", valueField: "bytes" }),
    ),
  );
}

export async function bytesWithJs(path: string): Promise<Time> {
  const pattern = /^(\S+) \S+ \S+ \[[^\]]+\] "[^"]*" \d+ (\d+)/;
  const sums = new Map<string, number>();
  const [, ms] = await timed(() =>
    eachLine(path, (line) => {
      const found = pattern.exec(line);
      if (found) sums.set(found[1], (sums.get(found[1]) ?? 0) + Number(found[2]));
    }),
  );
  return timeOf([sums, ms]);
}

export const logs: Group = async ({ rounds, scale, peers }) => {
  const compare = async (
    work: string,
    path: string,
    works: Record<string, (path: string) => Promise<Time>>,
  ): Promise<Row[]> => {
    const sides: Record<string, Side<"ms">> = {};
    for (const [name, each] of Object.entries(works))
      sides[name] = () => inOwnProcess(__filename, each, path);
    const { strcell, ...others } = await interleave(2 * rounds + 1, sides);
    return Object.entries(others).map(([peer, { ms }]) => ({
      work,
      peer,
      unit: "ms",
      ours: strcell.ms,
      theirs: ms,
    }));
  };
  const lines = Math.round(2e6 * scale);
  const urls = await compare(
    "Count `req.url` in 2 million lines of JSON",
    generatedFile("pino", pinoLine, lines, 2 ** 31),
    {
      strcell: urlsWithStrcell,
      ...(peers && {
        ClickHouse: urlsWithClickHouse,
        DuckDB: urlsWithDuckDb,
        "ClickHouse, searching the text for the name": urlsWithTextSearch,
      }),
      "`readline`, `JSON.parse` and `Map`": urlsWithJs,
    },
  );
  const bytes = await compare(
    "Bytes for each client in 2 million lines of an access log",
    generatedFile("access", accessLine, lines, 2 ** 31),
    {
      strcell: bytesWithStrcell,
      "`readline`, a regular expression and `Map`": bytesWithJs,
    },
  );
  return { logs: { rows: [...urls, ...bytes] } };
};
