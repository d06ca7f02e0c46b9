// Packs the package with no install script, which package managers warn about even when it builds nothing.
import { execSync } from "node:child_process";
import { cpSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** @param {string} stage An empty folder. @returns {string} The tarball's name. */
export function pack(stage) {
  // Compiled straight into the stage, so that no stale file is packed, and tests may be using dist/ meanwhile.
  execSync(`npm run --silent prepare -- --outDir "${join(stage, "dist")}"`, { stdio: ["ignore", 2, 2] });
  const { scripts, devDependencies, ...manifest } = JSON.parse(readFileSync("package.json", "utf8"));
  for (const entry of [...manifest.files.filter((entry) => entry !== "dist"), "LICENSE", "README.md"])
    cpSync(entry, join(stage, entry), { recursive: true });
  // A binding.gyp counts as an install script. `strcell build` puts it back.
  renameSync(join(stage, "binding.gyp"), join(stage, "binding.gyp.in"));
  manifest.files = manifest.files.map((entry) => (entry === "binding.gyp" ? "binding.gyp.in" : entry));
  writeFileSync(join(stage, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  const name = execSync("npm pack --silent", { cwd: stage, encoding: "utf8" }).trim();
  renameSync(join(stage, name), name);
  return name;
}
