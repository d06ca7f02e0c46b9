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
  columnText: sqlite.func("void *sqlite3_column_text(void *statement, int column)"),
};
const [ok, hasRow, done] = [0, 100, 101];
/** SQLITE_STATIC: the text outlasts the statement's use of it. */
const staticText = 0;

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

/** Calls `read(statement)` at each row of a query. */
function eachRow(db, sql, read) {
  const query = resultOf(db, (statement) => c.prepare(db, sql, -1, statement, null));
  try {
    let status = c.step(query);
    for (; status === hasRow; status = c.step(query)) read(query);
    check(db, status, done);
  } finally {
    c.finalize(query);
  }
}

function readVec(db, sql) {
  const column = new StringVec();
  eachRow(db, sql, (query) => column.unsafePushFromAddress(c.columnText(query, 0)));
  return column;
}

async function main(path) {
  if (path === undefined) throw new Error("usage: node examples/sqlite.js FILE");
  const db = openInMemory();
  loadVec(db, await StringVec.readLines(path));
  const longest = readVec(db, "SELECT DISTINCT word FROM words ORDER BY length(word) DESC, word LIMIT 10");
  c.close(db);
  await longest.writeLines(process.stdout);
}

module.exports = { c, sqlite, openInMemory, load, loadVec, eachRow, readVec };

if (require.main === module) {
  main(process.argv[2]).catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
