// Builds lib/ into dist/, or into `--outDir`: the typings with tsc, and the code with rolldown. Finding and reading
// a hundred small files would take Node longer than running them.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { build } from "rolldown";

const { outDir } = parseArgs({ options: { outDir: { type: "string", default: "dist" } } }).values;
const { resolve } = createRequire(import.meta.url);
const compiler = join(dirname(resolve("typescript/package.json")), "bin/tsc");

rmSync(outDir, { recursive: true, force: true });
execFileSync(process.execPath, [compiler, "--emitDeclarationOnly", "--outDir", outDir], { stdio: "inherit" });

const settings = { platform: "node", makeAbsoluteExternalsRelative: false, transform: { target: "es2022" } };
const packages = ["apache-arrow", "node-gyp-build", "./decoders.js"];

const groups = [
  // `strcell build` must run where the addon does not load.
  { name: "load", test: /lib[\\/](checks[\\/](errors|warnings)|binding[\\/]load)\.ts$/, priority: 1 },
  { name: "core", test: /lib[\\/](?!cli|arrow|adapters|evm)\w+[\\/](?!.*lib[\\/])/ },
];

// The entry points share their chunks, and so their classes. Every file lands in one folder.
await build({
  ...settings,
  input: {
    index: "lib/index.ts",
    arrow: "lib/arrow/index.ts",
    columns: "lib/arrow/columns.ts",
    evm: "lib/evm/index.ts",
    stores: "lib/adapters/index.ts",
    cli: "lib/cli/main.ts",
  },
  external: packages,
  output: {
    dir: outDir,
    format: "cjs",
    strict: true,
    comments: false,
    chunkFileNames: "[name].part.js",
    codeSplitting: { groups },
  },
});

await build({
  ...settings,
  input: "lib/arrow/index.mts",
  external: [...packages, "./columns.js"],
  output: { file: join(outDir, "arrow.mjs"), format: "esm", comments: false },
});

// It is published only as an ES module, which jest's `require` cannot load.
const decoders = resolve("@exodus/bytes/encoding.js");
const licence = readFileSync(join(dirname(decoders), "LICENSE"), "utf8");
await build({
  ...settings,
  input: decoders,
  output: {
    file: join(outDir, "decoders.js"),
    format: "cjs",
    strict: true,
    comments: false,
    postBanner: `/* @exodus/bytes\n\n${licence}*/`,
  },
});
