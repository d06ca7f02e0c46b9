import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { built, inFreshProcess, runNode } from "./support/process";

const require = createRequire(import.meta.url);

test("the package loads a few files of its own", () => {
  const files = inFreshProcess((_, __, require) => Object.keys(require.cache));
  expect(files.filter((file) => file.startsWith(built(""))).length).toBeLessThan(12);
});

test("every export can be imported by name", () => {
  const script = 'import * as all from "strcell"; console.log(JSON.stringify(Object.keys(all)))';
  const names = JSON.parse(runNode(["--input-type=module", "-e", script]).stdout);
  expect(names).toEqual(expect.arrayContaining(["StringSet", ...Object.keys(require("strcell"))]));
});

test("the entry points share their classes, and each class keeps its name", () => {
  const [main, evm] = [require("strcell"), require("strcell/evm")];
  expect(evm.Address.ZERO).toBeInstanceOf(main.FixedBytes);
  for (const [name, value] of Object.entries({ ...main, ...evm, ...require("strcell/stores") }))
    if (typeof value === "function" && name !== "B256") expect(value.name).toBe(name);
});
