// Times a query of a file in a database engine. The result stays in the engine's memory, as strcell's does in its own,
// and is fetched once the clock has stopped.
import { timed } from "../measure/interleave";
import { peer } from "./load";

type Timed = [rows: unknown[][], ms: number];

/** The query has the path as `$1`. */
export async function inDuckDb(query: string, path: string): Promise<Timed> {
  const connection = await (await peer("@duckdb/node-api").DuckDBInstance.create()).connect();
  const [, ms] = await timed(() => connection.run(`CREATE TABLE result AS ${query}`, [path]));
  const columns = (await connection.runAndReadAll("FROM result")).getColumns();
  return [columns[0].map((_, row) => columns.map((column) => column[row])), ms];
}

/** The query has the path as `{path: String}`. */
export async function inClickHouse(query: string, path: string): Promise<Timed> {
  const session = new (peer("chdb").Session)();
  try {
    session.query("SELECT 1");
    const [, ms] = await timed(async () =>
      session.queryBind(`CREATE TABLE result ENGINE = Memory AS ${query}`, { path }),
    );
    return [JSON.parse(session.query("SELECT * FROM result", "JSONCompact")).data, ms];
  } finally {
    session.cleanup();
  }
}
