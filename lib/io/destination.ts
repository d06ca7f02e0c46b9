// Which file a path means. It means what it does to `fs.writeFile`, so `..` is never folded as text.
import { lstat, readlink, realpath } from "node:fs/promises";
import { basename, dirname, isAbsolute, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { hasCode, ignoring, missing } from "./failures";
import type { FilePath } from "./read-file";

/** The folders whose entries stand for descriptors that are open already, as `/dev/stdout` does. */
const descriptorFolder = /^\/(dev|proc\/\d+(\/task\/\d+)?)\/fd$/;

/** The same path, whatever becomes of the working directory. */
export function anchored(path: FilePath): string {
  if (typeof path !== "string") return fileURLToPath(path);
  // A working directory that has been deleted cannot be asked for.
  return path === "" || isAbsolute(path) ? path : within(process.cwd(), path);
}

/** Unlike `join`, it leaves `..` for the system to follow. */
export function within(folder: string, path: string): string {
  if (isAbsolute(path)) return path;
  // Windows itself folds `..` as text.
  if (sep === "\\") return resolve(folder, path) + (/[\\/]$/.test(path) ? sep : "");
  return `${folder === "/" ? "" : folder}/${path}`;
}

/** How Windows says that a drive, such as a RAM disk, cannot give real paths. */
const noRealPaths = ["EISDIR", "ENOSYS", "UNKNOWN"];

/** The path as the system spells it, or as it is if the system has no spelling for it. */
export function spelled(path: string): Promise<string> {
  return realpath(path).catch((error: unknown) => {
    if (hasCode(error, [...missing, ...noRealPaths])) return path;
    throw error;
  });
}

/**
 * The name that a rename must replace, behind any links, though nothing may have it yet. Undefined only for a
 * descriptor, or a path that cannot be a file's: a failure to find out is thrown.
 */
export async function replaceableName(path: string): Promise<string | undefined> {
  // Some releases of Node drop a last separator on Windows, and would open the file.
  const isFile = sep === "\\" && (await lstat(resolve(path)).catch(ignoring(missing)))?.isFile();
  // The system refuses a longer chain.
  for (let name = isFile ? resolve(path) : path, links = 0; links <= 40; links++) {
    if (name === "" || name.endsWith("/") || name.endsWith(sep)) return undefined;
    const folder = await spelled(dirname(name));
    if (descriptorFolder.test(folder)) return undefined;
    const status = await lstat(name).catch(ignoring(missing));
    if (!status?.isSymbolicLink()) return within(folder, basename(name));
    name = within(folder, await readlink(name));
  }
  throw Object.assign(new Error(`ELOOP: too many symbolic links in '${path}'`), { code: "ELOOP", path });
}
