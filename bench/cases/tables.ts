// One column of a CSV export, and a list of hashes with their counts.
import { createReadStream } from "node:fs";
import { parse } from "csv-parse";
import { StringMap, StringSet } from "strcell";
import { generatedFile } from "../data/files";
import { hashLine, orderRow } from "../data/generators";
import { interleave, type Sample, type Side, timed } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import { digestOf, eachLine } from "../measure/plain-js";
import { inClickHouse, inDuckDb } from "../peers/engines";
import type { Group, Row } from "../suite/row";

type Time = Sample<"ms">;

const header = '"id","placed","email","item","note","amount"\r';

/** DuckDB gives its rows in any order. */
const answerOf = (values: Iterable<string>): unknown => digestOf([...values].sort());

export async function columnWithStrcell(path: string): Promise<Time> {
  const [emails, ms] = await timed(() => StringSet.readLines(path, { format: "csv", field: "email" }));
  return { answer: answerOf(emails), costs: { ms } };
}

/** Events and arrays are the fastest way to use it. */
export async function columnWithCsvParse(path: string): Promise<Time> {
  const emails = new Set<string>();
  const [, ms] = await timed(
    () =>
      new Promise((resolve, reject) => {
        createReadStream(path)
          .pipe(parse({ from_line: 2 }))
          .on("data", (row: string[]) => emails.add(row[2]))
          .on("error", reject)
          .on("end", resolve);
      }),
  );
  return { answer: answerOf(emails), costs: { ms } };
}

/** Each engine is told the dialect, so that it need not sample the file. */
export async function columnWithDuckDb(path: string): Promise<Time> {
  const columns = header.trim().replaceAll(/"(\w+)"/g, "$1: 'VARCHAR'");
  const rows = `read_csv($1, columns = {${columns}}, header = true, auto_detect = false, delim = ',', quote = '"', escape = '"')`;
  const [emails, ms] = await inDuckDb(`SELECT DISTINCT email FROM ${rows}`, path);
  return { answer: answerOf(emails.map(String)), costs: { ms } };
}

export async function columnWithClickHouse(path: string): Promise<Time> {
  const rows = "file({path: String}, CSVWithNames, 'email String')";
  const [emails, ms] = await inClickHouse(`SELECT email FROM ${rows} GROUP BY email`, path);
  return { answer: answerOf(emails.map(String)), costs: { ms } };
}

const sumOf = (counts: Iterable<number>): number => [...counts].reduce((sum, count) => sum + count, 0);

export async function hashesWithStrcell(path: string): Promise<Time> {
  const [counts, ms] = await timed(() =>
    StringMap.readLines(path, {
      keys: "bytes",
      decode: "hex",
      separator: ":",
      valueField: 1,
      values: "number",
    }),
  );
  return { answer: [counts.size, sumOf(counts.values())], costs: { ms } };
}

/** A `Map` has no keys of bytes, so it keeps the hex. */
export async function hashesWithJs(path: string): Promise<Time> {
  const counts = new Map<string, number>();
  const [, ms] = await timed(() =>
    eachLine(path, (line) => counts.set(line.slice(0, 40), Number(line.slice(41)))),
  );
  return { answer: [counts.size, sumOf(counts.values())], costs: { ms } };
}

export const tables: Group = async ({ rounds, scale, peers }) => {
  const orders = generatedFile("orders", orderRow, Math.round(5e6 * scale), 2 ** 31, header);
  const sides: Record<string, Side<"ms">> = {
    strcell: () => inOwnProcess(__filename, columnWithStrcell, orders),
    "csv-parse and `Set`": () => inOwnProcess(__filename, columnWithCsvParse, orders),
  };
  if (peers) sides.ClickHouse = () => inOwnProcess(__filename, columnWithClickHouse, orders);
  if (peers) sides.DuckDB = () => inOwnProcess(__filename, columnWithDuckDb, orders);
  const { strcell, ...others } = await interleave(2 * rounds + 1, sides);
  const rows = Object.entries(others).map(
    ([name, { ms }]): Row => ({
      work: "The distinct values of a column of 5 million rows",
      peer: name,
      unit: "ms",
      ours: strcell.ms,
      theirs: ms,
      chart: name === "DuckDB" ? "A column of a CSV file" : undefined,
    }),
  );
  const hashes = generatedFile("hashes", hashLine, Math.round(3e6 * scale), 2 ** 31);
  const { ours, theirs } = await interleave(rounds, {
    ours: () => inOwnProcess(__filename, hashesWithStrcell, hashes),
    theirs: () => inOwnProcess(__filename, hashesWithJs, hashes),
  });
  rows.push({
    work: "3 million `HASH:count` lines into a map",
    peer: "`readline` and `Map`",
    unit: "ms",
    ours: ours.ms,
    theirs: theirs.ms,
  });
  return { tables: { rows } };
};
