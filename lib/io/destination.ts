// Which file a path means. It means what it does to `fs.writeFile`, so `..` is never folded as text.
import { lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { ignoring, missing } from "./failures";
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

function unlessMissing<Result>(look: () => Result, more: string[] = []): Result | undefined {
  try {
    return look();
  } catch (error) {
    return ignoring([...missing, ...more])(error);
  }
}

/** The path as the system spells it, or as it is if the system has no spelling for it. */
export function spelled(path: string): string {
  // These are how Windows says that a drive, such as a RAM disk, has no real paths.
  return unlessMissing(() => realpathSync.native(path), ["EISDIR", "ENOSYS", "UNKNOWN"]) ?? path;
}

/**
 * The name that a rename must replace, behind any links, though nothing may have it yet. Undefined for a pipe, a
 * device, a descriptor, or a path that cannot be a file's.
 */
export function replaceableName(path: string): string | undefined {
  // This also throws for a loop of links, and for a link that the system would not follow.
  const status = unlessMissing(() => statSync(path));
  if (status?.isFile() === false) return undefined;
  // Some releases of Node drop a last separator on Windows, and would open the file.
  const name = status && sep === "\\" ? resolve(path) : path;
  if (name === "" || name.endsWith("/") || name.endsWith(sep)) return undefined;
  const folder = spelled(dirname(name));
  if (descriptorFolder.test(folder)) return undefined;
  const isLink = unlessMissing(() => lstatSync(name))?.isSymbolicLink();
  return isLink ? replaceableName(within(folder, readlinkSync(name))) : within(folder, basename(name));
}
