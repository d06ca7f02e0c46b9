// Checks each include and import against the tables of folders in docs/architecture.md. A table follows a
// comment that names its root, lists its folders lowest first, and a folder may use only those listed before it.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";

const project = process.argv[2] ?? fileURLToPath(new URL("..", import.meta.url));
const read = (path) => readFileSync(join(project, path), "utf8");
const tables = [...read("docs/architecture.md").matchAll(/<!-- layers of (\S+) -->\s+((?:\|.*\n)+)/g)];
const references = /(?:#include|from|import|import\(|require\() ?"([^"]+)"|#include <strcell\/([^>]+)>/g;
const faults = tables.length === 0 ? ["docs/architecture.md has no table of layers"] : [];

/** Each folder of every table, lowest first. */
const layers = tables.flatMap(([, root, rows]) =>
  [...rows.matchAll(/^\| `([\w/-]+)\/`/gm)].map(([, folder]) => `${root}/${folder}/`),
);
const layerOf = (path) => layers.findIndex((layer) => `${path}/`.startsWith(layer));

function targetOf(file, [, quoted, ofCore]) {
  if (ofCore !== undefined) return `native/include/strcell/${ofCore}`;
  return file.endsWith("pp") || quoted.startsWith(".") ? posix.join(posix.dirname(file), quoted) : undefined;
}

const seen = new Set();
for (const [, root] of tables) {
  for (const name of readdirSync(join(project, root), { recursive: true })) {
    const file = `${root}/${name.replaceAll("\\", "/")}`;
    // The files in a root itself are its entry points, which may use anything.
    if (!/\.(hpp|cpp|m?ts)$/.test(file) || posix.dirname(file) === root) continue;
    seen.add(layers[layerOf(file)]);
    if (layerOf(file) < 0) faults.push(`${file} is in a folder that docs/architecture.md does not list`);
    for (const match of read(file).matchAll(references)) {
      const target = targetOf(file, match);
      if (target === undefined || (layerOf(target) >= 0 && layerOf(target) <= layerOf(file))) continue;
      faults.push(`${file} uses ${target}, which is not below it`);
    }
  }
}
for (const layer of layers) if (!seen.has(layer)) faults.push(`${layer} is listed, but holds no source`);

for (const fault of faults) console.error(fault);
process.exitCode = faults.length === 0 ? 0 : 1;
