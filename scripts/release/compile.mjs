// Cross-compiles the addon with Zig, which brings the headers and the C++ library of every target.
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import addonApi from "node-addon-api";
import headers from "node-api-headers";

const [{ sources, defines, cflags_cc }] = JSON.parse(readFileSync("binding.gyp", "utf8")).targets;

/** @param {string} triple @returns {string[]} */
function systemFlags(triple) {
  if (triple.includes("macos")) {
    return [
      "-Wl,-undefined,dynamic_lookup",
      "-Wl,-install_name,@rpath/strcell.node",
      // `codesign` adds a load command, and without room for it writes over the code.
      "-Wl,-headerpad,0x1000",
    ];
  }
  if (triple.includes("linux")) return ["-Wl,--version-script,scripts/release/exports.map"];
  const functions = Object.values(headers.symbols.v8).flat();
  return [
    "-DNOMINMAX",
    "-DNAPI_EXTERN=",
    `-DNODE_API_FUNCTIONS=${functions.map((name) => `FORWARD(${name})`).join(" ")}`,
    "scripts/release/node_api_windows.cpp",
  ];
}

/**
 * Builds one target into prebuilds/. As one translation unit, it compiles the core's headers once.
 * @param {string} zig @param {import("./targets.mjs").Target} target @param {string} scratch
 * @returns {Promise<void>}
 */
export async function compile(zig, { triple, file, flags = ["-mcpu=baseline"] }, scratch) {
  const unit = join(scratch, triple, "strcell.cpp");
  const binary = join(scratch, triple, "strcell.node");
  mkdirSync(dirname(unit), { recursive: true });
  writeFileSync(unit, sources.map((source) => `#include "${source}"\n`).join(""));
  await promisify(execFile)(
    zig,
    [
      ...["c++", "-target", triple, "-O3", "-shared", "-fPIC", "-s", "-o", binary, unit],
      ...[".", "native/include", addonApi.include_dir, headers.include_dir].map((folder) => `-I${folder}`),
      ...defines.map((name) => `-D${name}`),
      ...cflags_cc,
      ...flags,
      // Clang would turn the sort's branchless searches back into branches, which it then mispredicts.
      ...(triple.startsWith("x86_64") ? ["-mllvm", "-x86-cmov-converter=false"] : []),
      ...systemFlags(triple),
    ],
    { maxBuffer: 1 << 28 },
  );
  const destination = join("prebuilds", file);
  mkdirSync(dirname(destination), { recursive: true });
  renameSync(binary, destination);
}
