// Which file a path means. It means what it does to `fs.writeFile`, so `..` is never folded as text.
import { readlink, realpath } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { FilePath } from "./read-file";

/** The folders whose entries stand for descriptors that are open already, as `/dev/stdout` does. */
const descriptorFolder = /^\/(dev|proc\/\d+(\/task\/\d+)?)\/fd$/;

/** The same path, whatever becomes of the working directory. */
export function anchored(path: FilePath): string {
  if (typeof path !== "string") return fileURLToPath(path);
  return path === "" ? path : within(process.cwd(), path);
}

function within(folder: string, path: string): string {
  if (isAbsolute(path)) return path;
  // Windows itself folds `..` as text.
  if (sep === "\\") return resolve(folder, path) + (/[\\/]$/.test(path) ? sep : "");
  return `${folder === "/" ? "" : folder}/${path}`;
}

/** The name that a rename must replace, behind any links, though nothing may have it yet. Undefined if there is none. */
export async function replaceableName(path: string): Promise<string | undefined> {
  // The system refuses a longer chain.
  for (let name = path, links = 0; links <= 40; links++) {
    if (name === "" || name.endsWith("/") || name.endsWith(sep)) return undefined;
    const folder = await realpath(dirname(name) + sep).catch(() => undefined);
    if (folder === undefined || descriptorFolder.test(folder)) return undefined;
    const link = await readlink(name).catch(() => undefined);
    if (link === undefined) return join(folder, basename(name));
    name = within(folder, link);
  }
  return undefined;
}
