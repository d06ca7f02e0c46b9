// These need dist/ as `npm run build` leaves it. `tsc` alone does not join the modules.
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { built, inFreshProcess, runNode } from "./support/process";

const require = createRequire(import.meta.url);

test("the package loads two files of its own", () => {
  const files = inFreshProcess((_, __, require) => Object.keys(require.cache));
  expect(files.filter((file) => file.startsWith(built("")))).toEqual([
    built("index.js"),
    built("modules.js"),
  ]);
});

test("every export can be imported by name", () => {
  const script = 'import * as all from "strcell"; console.log(JSON.stringify(Object.keys(all)))';
  const names = JSON.parse(runNode(["--input-type=module", "-e", script]).stdout);
  expect(names).toEqual(expect.arrayContaining(["StringSet", ...Object.keys(require("strcell"))]));
});

test("a module that is loaded by its path is the one that the entry point uses", () => {
  expect(require(built("collections/string-set.js")).StringSet).toBe(require("strcell").StringSet);
});
