// What each binary asks of the system that loads it.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import headers from "node-api-headers";
import { beforeAll, expect, test } from "vitest";
import { targets } from "../../scripts/release/targets.mjs";
import { run } from "../support/commands";
import { folderForFile } from "../support/files";
import { projectWithTarball } from "./installed";

const app = folderForFile();
const prebuilds = join(app, "node_modules/strcell/prebuilds");
const entryPoints = ["napi_register_module_v1", "node_api_module_get_api_version_v1"];
const nodeApi8 = Object.values(headers.symbols.v8).flat();
const named = (pattern) => Object.keys(targets).filter((name) => pattern.test(name));

/** Each match of `pattern` in what an LLVM tool says about a target's binary. There must be one. */
function listed(name, command, pattern) {
  const output = run(prebuilds, ...command.split(" "), targets[name].file);
  const found = [...new Set([...output.matchAll(pattern)].map(([, match]) => match))].sort();
  expect(found, output).not.toEqual([]);
  return found;
}

beforeAll(() => void projectWithTarball(app));

test("the tarball has every target, and no other binary", () => {
  const files = readdirSync(prebuilds, { recursive: true }).filter((file) => file.includes("/"));
  expect(files.sort()).toEqual(
    Object.values(targets)
      .map(({ file }) => file)
      .sort(),
  );
});

test.each(named(/^linux-[^-]+$/))("%s needs no more than glibc 2.17, and no C++ library", (name) => {
  for (const version of listed(name, "llvm-readelf -V", /Name: (\S+)/g))
    expect(Number(/^GLIBC_2\.(\d+)/.exec(version)?.[1]), version).toBeLessThanOrEqual(17);
  for (const library of listed(name, "llvm-readelf -d", /NEEDED.*\[(.+)\]/g))
    expect(library).toMatch(/^(lib(c|m|dl|pthread)\.so|ld-linux)/);
  // A function that this glibc lacks would be left for the loader, with no version.
  expect(nodeApi8).toEqual(expect.arrayContaining(listed(name, "llvm-nm -D", / U ([^@\s]+)$/gm)));
});

test.each(named(/musl/))("%s needs only musl", (name) => {
  expect(listed(name, "llvm-readelf -d", /NEEDED.*\[(.+)\]/g)).toEqual(["libc.so"]);
});

test.each(named(/^linux/))("%s exports only its entry points", (name) => {
  expect(listed(name, "llvm-nm -D --defined-only", / (\S+)$/gm)).toEqual(entryPoints);
});

// Outside the code for AVX2, a kernel calls a function for each vector, which returns its mask at once.
test.each(named(/x64/))("%s has its AVX2 kernels inlined", (name) => {
  const code = `llvm-objdump -d --no-show-raw-insn ${targets[name].file} | grep -A3 'vpmovmskb.*ymm'`;
  expect(run(prebuilds, "sh", "-c", code)).not.toMatch(/\tret/);
});

test.each(named(/^win32/))("%s imports only from Windows, and names no host", (name) => {
  for (const library of listed(name, "llvm-readobj --coff-imports", /^ {2}Name: (.+)/gm))
    expect(library).toMatch(/^(KERNEL32|api-ms-win-crt-[\w-]+)\.dll$/);
});

test.each(named(/^darwin/))("%s loads on macOS 11, and needs only libSystem and Node-API 8", (name) => {
  expect(listed(name, "llvm-objdump --macho --private-headers", /minos (.+)/g)).toEqual(["11.0"]);
  expect(listed(name, "llvm-objdump --macho --dylibs-used", /^\t(\/\S+)/gm)).toEqual([
    "/usr/lib/libSystem.B.dylib",
  ]);
  expect(nodeApi8).toEqual(
    expect.arrayContaining(
      listed(name, "llvm-nm -m -u", /external _(\S+)(?: \(dynamically looked up\))?$/gm),
    ),
  );
  expect(listed(name, "llvm-nm -g --defined-only", / _(\S+)$/gm)).toEqual(
    expect.arrayContaining(entryPoints),
  );
});

test.each(named(/^darwin/))("%s has room after its load commands for those of codesign", (name) => {
  const headers = (pattern) => listed(name, "llvm-objdump --macho --private-headers", pattern).map(Number);
  const headerSize = 32;
  const [sizeOfCommands] = headers(/^MH_MAGIC_64 .*? \d+ +(\d+) +[A-Z]/gm);
  const firstSection = Math.min(...headers(/^ +offset ([1-9]\d*)$/gm));
  expect(firstSection - headerSize - sizeOfCommands).toBeGreaterThanOrEqual(1024);
});

test("the binary for Apple silicon is signed, or macOS would refuse it", () => {
  expect(listed("darwin-arm64", "llvm-objdump --macho --private-headers", /cmd (LC_\w+)/g)).toContain(
    "LC_CODE_SIGNATURE",
  );
});
