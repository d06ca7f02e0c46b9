// Compiles lib/, with any arguments passed on to tsc, and then joins the modules of the main entry point into one
// file. Finding and reading a hundred small files takes Node longer than running them.
//
// Each joined module leaves a file that forwards to it, so the other entry points share its state and classes.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, posix } from "node:path";
import { parseArgs } from "node:util";

const compiler = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
execFileSync(process.execPath, [compiler, ...process.argv.slice(2)], { stdio: "inherit" });
const { outDir } = parseArgs({
  options: { outDir: { type: "string", default: "dist" } },
  strict: false,
}).values;

/** The source of each module that has been reached, by its path. */
const modules = new Map();

/** Has the slowest of Node's own modules, which few calls need, loaded when one does. @param {string} source */
function withLateBuiltins(source) {
  const imports = source.matchAll(
    /^const (\w+) = (require\("node:(?:crypto|fs\/promises|stream\/web)"\));$/gm,
  );
  return [...imports].reduce(
    (text, [statement, name, call]) =>
      text
        .replace(statement, `let ${name};`)
        .replace(new RegExp(`\\b${name}\\.`, "g"), `(${name} ??= ${call}).`),
    source,
  );
}

/** @param {string} file @returns {string} Its source, which gets other modules from `loadModule`. */
function linked(file) {
  const source = withLateBuiltins(readFileSync(join(outDir, file), "utf8"));
  return source.replace(/\brequire\("(\.[^"]*)"\)/g, (_, request) => {
    const path = posix.join(posix.dirname(file), request);
    const target = existsSync(join(outDir, `${path}.js`)) ? `${path}.js` : posix.join(path, "index.js");
    if (!modules.has(target)) modules.set(target, "").set(target, linked(target));
    return `loadModule("${target}")`;
  });
}

// The entry point keeps its own statements, in which Node and bundlers find the names that it exports.
const entry = linked("index.js").replace("\n", '\nconst loadModule = require("./modules.js");\n');

// The parentheses have V8 compile a function at once, instead of reading it twice.
const definitions = [...modules].map(
  ([file, source]) => `"${file}": (function (exports, __dirname) {\n${source}}),\n`,
);
writeFileSync(
  join(outDir, "modules.js"),
  `"use strict";
const { join } = require("node:path");
const loaded = new Map();
function loadModule(file) {
  if (loaded.has(file)) return loaded.get(file);
  const exports = {};
  loaded.set(file, exports);
  try {
    definitions[file](exports, join(__dirname, file, ".."));
  } catch (error) {
    loaded.delete(file);
    throw error;
  }
  return exports;
}
const definitions = {
${definitions.join("")}};
module.exports = loadModule;
`,
);
writeFileSync(join(outDir, "index.js"), entry);
for (const file of modules.keys()) {
  const joined = posix.relative(posix.dirname(file), "modules.js");
  writeFileSync(join(outDir, file), `module.exports = require("./${joined}")("${file}");\n`);
}
