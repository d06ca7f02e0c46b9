// examples/sqlite.js beside koffi's own conversions, which are given JS strings and give them back.
import { createHash } from "node:crypto";
import koffi from "koffi";
import { CompactString, cstr, StringVec } from "strcell";
import { word } from "../data/generators";
import { interleave, type Side, timed } from "../measure/interleave";
import type { Row } from "../suite/row";

type Pointer = bigint;
type Bind = (statement: Pointer, index: number) => number;

interface Example {
  c: Record<"close" | "bindText" | "columnText", (...args: unknown[]) => number>;
  sqlite: ReturnType<typeof koffi.load>;
  openInMemory(): Pointer;
  load(db: Pointer, count: number, bind: Bind): void;
  loadVec(db: Pointer, words: StringVec): void;
  eachRow(db: Pointer, sql: string, read: (statement: Pointer) => unknown): void;
  readVec(db: Pointer, sql: string): StringVec;
}

const query = "SELECT word FROM words";
/** SQLITE_TRANSIENT, since koffi frees its copy of a JS string after the call. */
const transient = -1;

function digest(column: Iterable<unknown>): string {
  const hash = createHash("sha1");
  for (const each of column) hash.update(`${each}\n`);
  return hash.digest("hex");
}

export async function sqliteRows(scale: number): Promise<Row[]> {
  const {
    c,
    sqlite,
    openInMemory,
    load,
    loadVec,
    eachRow,
    readVec,
  }: Example = require("../../../examples/sqlite.js");
  const bindString = sqlite.func("int sqlite3_bind_text(void *, int, const char *, int, intptr_t)");
  const columnString = sqlite.func("const char *sqlite3_column_text(void *, int)");
  const getTable = sqlite.func(
    "int sqlite3_get_table(void *, const char *, _Out_ void **, _Out_ int *, void *, void *)",
  );
  const freeTable = sqlite.func("void sqlite3_free_table(void *)");
  const vec = StringVec.from(Array.from({ length: Math.ceil(200_000 * scale) }, (_, key) => word(key)));
  const words = vec.toArray();
  const full = openInMemory();
  loadVec(full, vec);

  const loading =
    (fill: (db: Pointer) => void): Side<"ms"> =>
    async () => {
      const db = openInMemory();
      const [, ms] = await timed(() => fill(db));
      const answer = digest(readVec(db, query));
      c.close(db);
      return { answer, costs: { ms } };
    };
  const binding = (bind: Bind): Side<"ms"> => loading((db) => load(db, words.length, bind));
  const reading =
    (read: () => Iterable<unknown>): Side<"ms"> =>
    async () => {
      const [column, ms] = await timed(read);
      return { answer: digest(column), costs: { ms } };
    };
  const stepping = <Column extends Iterable<unknown>>(
    create: () => Column,
    add: (column: Column, statement: Pointer) => unknown,
  ): Side<"ms"> =>
    reading(() => {
      const column = create();
      eachRow(full, query, (statement) => add(column, statement));
      return column;
    });
  const fromTable = (read: (address: Pointer, count: number) => Iterable<unknown>): Side<"ms"> =>
    reading(() => {
      const [table, count] = [[0n], [0]];
      getTable(full, query, table, count, null, null);
      // The column's name comes first.
      const column = read(table[0] + BigInt(koffi.sizeof("void *")), count[0]);
      freeTable(table[0]);
      return column;
    });
  const textOf = (statement: Pointer) => CompactString.unsafeFromAddress(c.columnText(statement, 0)) ?? "";

  const rounds = scale === 1 ? 7 : 1;
  const loads = await interleave(rounds, {
    theirs: binding((insert, at) => bindString(insert, 1, words[at], -1, transient)),
    vec: loading((db) => loadVec(db, vec)),
    entries: binding((insert, at) => c.bindText(insert, 1, vec.cstr(at), -1, transient)),
    each: binding((insert, at) => c.bindText(insert, 1, cstr(words[at]), -1, transient)),
  });
  const reads = await interleave(rounds, {
    steps: stepping(Array<string>, (column, statement) => column.push(columnString(statement, 0))),
    table: fromTable((address, count) => koffi.decode(address, "const char *", count)),
    vec: fromTable((address, count) => StringVec.unsafeFromAddress(address, { count }) ?? []),
    rows: reading(() => readVec(full, query)),
    values: stepping(
      () => new StringVec(),
      (column, statement) => column.push(textOf(statement)),
    ),
    each: stepping(Array<string>, (column, statement) => column.push(textOf(statement).toString())),
  });
  c.close(full);
  const row = (work: string, ours: { ms: number }, theirs: number): Row => ({
    work,
    peer: "koffi alone",
    unit: "ms",
    ours: ours.ms,
    theirs,
  });
  return [
    row("Insert 200,000 words of a `StringVec` into SQLite, by `addressAt`", loads.vec, loads.theirs.ms),
    row("The same by `vec.cstr(i)`", loads.entries, loads.theirs.ms),
    row("The same by `cstr` of each JS string", loads.each, loads.theirs.ms),
    row(
      "Read them back into a `StringVec`, from one `char**`",
      reads.vec,
      Math.min(reads.steps.ms, reads.table.ms),
    ),
    row("The same row by row, by `unsafePushFromAddress`", reads.rows, reads.steps.ms),
    row("The same by `push` of a `CompactString`", reads.values, reads.steps.ms),
    row("The same into JS strings, by `unsafeFromAddress` of each", reads.each, reads.steps.ms),
  ];
}
