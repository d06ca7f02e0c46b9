import { expect, test } from "vitest";
import { scratchFile } from "../support/files";
import { runNode } from "../support/process";

const hasSqlite = runNode(["-e", 'require("./examples/sqlite.js")']).status === 0;

test.runIf(hasSqlite).each([
  [["żółw", "a", "exactly twenty-four byte", "", "a"], "exactly twenty-four byte\nżółw\na\n\n"],
  [[], ""],
])("the lines %j go into SQLite and come back", (lines, stdout) => {
  const path = scratchFile(lines.map((line) => `${line}\n`).join(""));
  expect(runNode(["examples/sqlite.js", path])).toMatchObject({ status: 0, stdout });
});
