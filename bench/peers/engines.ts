// Times a query of a file in a database engine. The result stays in the engine's memory, as strcell's does in its own,
// and is fetched once the clock has stopped.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { timed } from "../measure/interleave";
import { folderOfPolars, peer } from "./load";

type Timed = [rows: unknown[][], ms: number];

/** The query has the path as `$1`. With `output`, its rows are written there as lines, and not given. */
export async function inDuckDb(query: string, path: string, output?: string): Promise<Timed> {
  const connection = await (await peer("@duckdb/node-api").DuckDBInstance.create()).connect();
  const [, ms] = await timed(() => connection.run(`CREATE TABLE result AS ${query}`, [path]));
  if (output !== undefined) {
    const format = "FORMAT csv, HEADER false, DELIMITER '\t', QUOTE '', ESCAPE ''";
    await connection.run(`COPY result TO '${output.replaceAll("'", "''")}' (${format})`);
    return [[], ms];
  }
  const columns = (await connection.runAndReadAll("FROM result")).getColumns();
  return [columns[0].map((_, row) => columns.map((column) => column[row])), ms];
}

/** The query has the path as `{path: String}`. `output` is as for `inDuckDb`. */
export async function inClickHouse(query: string, path: string, output?: string): Promise<Timed> {
  const session = new (peer("chdb").Session)();
  try {
    session.query("SELECT 1");
    const [, ms] = await timed(async () =>
      session.queryBind(`CREATE TABLE result ENGINE = Memory AS ${query}`, { path }),
    );
    const rows = "SELECT * FROM result SETTINGS max_threads = 1";
    if (output === undefined) return [JSON.parse(session.query(rows, "JSONCompact")).data, ms];
    writeFileSync(output, session.query(rows, "TabSeparatedRaw"));
    return [[], ms];
  } finally {
    session.cleanup();
  }
}

/** `steps` are calls on the lazy frame of the file's lines, whose column is `line`. `output` is as for `inDuckDb`. */
export function inPolars(steps: string, path: string, output?: string): Timed {
  const program = `
import json, sys, time
import polars as pl
start = time.perf_counter()
result = pl.scan_lines(sys.argv[1], name="line").${steps}.collect(engine="streaming")
ms = 1000 * (time.perf_counter() - start)
if len(sys.argv) > 2:
    result.write_csv(sys.argv[2], include_header=False, quote_style="never")
print(json.dumps([[] if len(sys.argv) > 2 else result.rows(), ms]))`;
  const env = { ...process.env, PYTHONPATH: folderOfPolars() };
  return JSON.parse(
    execFileSync("python3", ["-c", program, path, ...(output ? [output] : [])], { env, encoding: "utf8" }),
  );
}
