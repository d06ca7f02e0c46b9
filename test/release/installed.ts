// The tarball of `npm run release`, as users install it.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../support/commands";
import { root } from "../support/process";

const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
export const tarball = join(root, `strcell-${version}.tgz`);
if (!existsSync(tarball)) throw new Error("there is no tarball to check: run `npm run release` first");

export const tool = (path) => join(root, "test/release/tools/node_modules", path);
/** `.ci/run packages` installs these. */
export const condaTool = (path) => join(root, "test/release/tools/conda", path);

export function emptyProject(folder) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  return folder;
}

export function projectWithTarball(folder, ...others) {
  run(emptyProject(folder), "npm", "install", "--no-audit", tarball, ...others);
  return folder;
}
