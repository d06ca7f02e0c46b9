// The checks that keep the tree, the declarations and the headers in step.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "./support/files";
import { loadAddon, root, runNode } from "./support/process";

const read = (path) => readFileSync(join(root, path), "utf8");
const namesIn = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, name]) => name))].sort();
const declaredIn = (topic) =>
  namesIn(read(`lib/binding/${topic.replace("_", "-")}.ts`), /^ {2}(?:readonly )?(\w+)[(:<]/gm);
const topics = readdirSync(join(root, "native/binding/exports")).flatMap(
  (file) => /^(.*)\.cpp$/.exec(file)?.[1] ?? [],
);

test("the declared functions are those that the addon exports", () => {
  const native = loadAddon();
  expect(Object.keys(native).sort()).toEqual(["configure", ...topics.flatMap(declaredIn)].sort());
});

test.each(topics)("the functions of %s are declared in the file of that name", (topic) => {
  const source = read(`native/binding/exports/${topic}.cpp`);
  expect(declaredIn(topic)).toEqual(namesIn(source, /exports(?:\.\w+\(|,)\s*"(\w+)"/g));
});

test("the headers give the package's version", () => {
  const { version } = JSON.parse(read("package.json"));
  const defined = read("native/include/strcell/version.hpp").matchAll(
    /#define STRCELL_VERSION_\w+ "?([\d.]+)/g,
  );
  expect([...defined].map(([, value]) => value)).toEqual([...version.split("."), version]);
});

test.each([
  ["native/include/strcell/base/new.hpp", '#include "../cell/cell.hpp"', "not below it"],
  ["native/include/strcell/vec/new.hpp", "#include <strcell/table/key_set.hpp>", "not below it"],
  ["native/binding/machinery/new.cpp", '#include "../exports/cells.cpp"', "not below it"],
  ["lib/values/text/new.ts", 'import { StringVec } from "../../live/vec/string-vec";', "not below it"],
  ["lib/io/new.ts", 'export * from "..";', "not below it"],
  ["lib/extra/new.ts", "", "does not list"],
])("the check of layers refuses %s", (path, source, fault) => {
  const copy = scratchFolder();
  for (const folder of ["docs", "lib", "native"])
    cpSync(join(root, folder), join(copy, folder), { recursive: true });
  mkdirSync(dirname(join(copy, path)), { recursive: true });
  writeFileSync(join(copy, path), source);
  const { status, stderr } = runNode(["scripts/check-layers.mjs", copy]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(new RegExp(`^${path} .*${fault}\n$`))]);
});
