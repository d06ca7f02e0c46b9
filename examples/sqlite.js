// Loads the lines of a file into SQLite through its C API, and reads a column back, with no JS string for any of them.
// It needs koffi and the system's SQLite.
//
//   node examples/sqlite.js words.txt
const koffi = require("koffi");
const { cstrArray, StringVec } = require("strcell");

const library =
  { win32: "winsqlite3.dll", darwin: "libsqlite3.dylib" }[process.platform] ?? "libsqlite3.so.0";
const sqlite = koffi.load(library);
const c = {
  open: sqlite.func("int sqlite3_open(const char *path, _Out_ void **db)"),
  close: sqlite.func("int sqlite3_close(void *db)"),
  errmsg: sqlite.func("const char *sqlite3_errmsg(void *db)"),
  exec: sqlite.func("int sqlite3_exec(void *db, const char *sql, void *callback, void *data, void *error)"),
  prepare: sqlite.func(
    "int sqlite3_prepare_v2(void *db, const char *sql, int size, _Out_ void **statement, void *tail)",
  ),
  bindText: sqlite.func(
    "int sqlite3_bind_text(void *statement, int at, const void *text, int size, intptr_t free)",
  ),
  step: sqlite.func("int sqlite3_step(void *statement)"),
  reset: sqlite.func("int sqlite3_reset(void *statement)"),
  finalize: sqlite.func("int sqlite3_finalize(void *statement)"),
  getTable: sqlite.func(
    "int sqlite3_get_table(void *db, const char *sql, _Out_ void **table, _Out_ int *rows, _Out_ int *columns, void *error)",
  ),
  freeTable: sqlite.func("void sqlite3_free_table(void *table)"),
};
const [ok, done] = [0, 101];
/** SQLITE_STATIC: the text outlasts the statement's use of it. */
const staticText = 0;
const pointerSize = koffi.sizeof("void *");

function check(db, status, expected = ok) {
  if (status !== expected) throw new Error(c.errmsg(db));
}

/** Calls a function that gives its result through a pointer. */
function resultOf(db, call) {
  const result = [null];
  check(db, call(result));
  return result[0];
}

const openInMemory = () => resultOf(null, (db) => c.open(":memory:", db));

/** Makes the table `words`, with `count` rows. `bind(statement, index)` gives each its text. */
function load(db, count, bind) {
  check(db, c.exec(db, "CREATE TABLE words (word TEXT); BEGIN", null, null, null));
  const insert = resultOf(db, (statement) =>
    c.prepare(db, "INSERT INTO words VALUES (?)", -1, statement, null),
  );
  try {
    for (let index = 0; index < count; index++) {
      check(db, bind(insert, index));
      check(db, c.step(insert), done);
      c.reset(insert);
    }
  } finally {
    c.finalize(insert);
  }
  check(db, c.exec(db, "COMMIT", null, null, null));
}

function loadVec(db, words) {
  // The addresses are of the vector's own cells, and hold while the table is reachable.
  const table = cstrArray(words);
  load(db, table.count, (insert, index) => c.bindText(insert, 1, table.addressAt(index), -1, staticText));
}

/** Gives `read` the `char**` that SQLite makes of a query's one column, and its number of rows. */
function withColumn(db, sql, read) {
  const [rows, columns] = [[0], [0]];
  const table = resultOf(db, (result) => c.getTable(db, sql, result, rows, columns, null));
  try {
    // The column's name comes first.
    return read(BigInt(table) + BigInt(pointerSize), rows[0]);
  } finally {
    c.freeTable(table);
  }
}

const readVec = (db, sql) =>
  withColumn(db, sql, (address, count) => StringVec.unsafeFromAddress(address, { count }));

async function main(path) {
  if (path === undefined) throw new Error("usage: node examples/sqlite.js FILE");
  const db = openInMemory();
  loadVec(db, await StringVec.readLines(path));
  const longest = readVec(db, "SELECT DISTINCT word FROM words ORDER BY length(word) DESC, word LIMIT 10");
  c.close(db);
  await longest.writeLines(process.stdout);
}

module.exports = { c, sqlite, openInMemory, load, loadVec, withColumn, readVec };

if (require.main === module) {
  main(process.argv[2]).catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
