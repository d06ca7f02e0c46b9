import { closeSync, constants, existsSync, fstatSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type Handle, native } from "../binding";
import { codedError } from "../checks/errors";
import { warn } from "../checks/warnings";
import { keyCodecOf, otherKeys } from "../codecs/keys";
import { requireTextToRepair } from "../codecs/options";
import { valueCodecOf } from "../codecs/values";
import { nativeName } from "../io/formats";
import { type FilePath, pathArgument } from "../io/read-file";
import { kinds } from "../store/kinds";
import { Store } from "../store/store";
import { type AnyOptions, type Wishes, wishesOf } from "./options";
import { openOwnFile } from "./own-file";

/** What holds for an opening, as its options spell it. */
export interface Settings {
  maxBytes: number;
  ttl: number;
  whenFull: "throw" | "evict";
}

function figuresOf(handle: Handle<"shared">): Float64Array {
  const figures = new Float64Array(5);
  native.sharedSettings(handle, figures);
  return figures;
}

export function settingsOf(map: Store): Settings {
  const [, , maxBytes, ttl, evicts] = figuresOf(map.readable());
  return { maxBytes, ttl: ttl || Infinity, whenFull: evicts ? "evict" : "throw" };
}

export const nameOf = (path: FilePath): string => (typeof path === "string" ? path : fileURLToPath(path));

/** The most that a file in memory may have. Past a cgroup's limit the system does not refuse a page, but kills. */
export function memoryLeft(): number {
  // Deno would ask for one more permission.
  const limit = process.versions.deno === undefined ? process.constrainedMemory?.() : 0;
  return limit && limit < 2 ** 53 ? Math.max(limit - process.memoryUsage.rss(), 0) : Infinity;
}

function canCreate({ values, maxBytes }: Wishes): boolean {
  return values !== undefined && maxBytes !== undefined;
}

function session(descriptor: number, name: string, wishes: Wishes): Store {
  const { keys, values, maxBytes = 0, ttl = 0, whenFull, resets, repairs } = wishes;
  const handle = native.sharedOpen(
    descriptor,
    name,
    keys.isBytes,
    values?.id ?? 0,
    canCreate(wishes) ? maxBytes : 0,
    ttl,
    whenFull === undefined ? -1 : Number(whenFull === "evict"),
    resets,
    wishes.busyTimeout,
    memoryLeft(),
  );
  const [keyType, valueType] = figuresOf(handle);
  const store = new Store(handle, kinds.sharedMap, {
    keys: keyCodecOf(keyType === 1),
    values: valueCodecOf(valueType),
  });
  store.repairs = repairs;
  return store;
}

/** `wishesOf`, with the check that must come before a file is made. */
export function checkedWishes(options: AnyOptions | undefined, hasFile: boolean): Wishes {
  const wishes = wishesOf(options, hasFile);
  const { keys, values, repairs } = wishes;
  if (repairs && values !== undefined) requireTextToRepair({ keys, values, repairs }, "options.lossy");
  return wishes;
}

export function withoutFile(wishes: Wishes): Store {
  return session(-1, "", wishes);
}

/** The addon does not know the file's name. */
function aboutFile<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    const { code, message, option } = Object(cause);
    throw codedError<string>(code, `'${path}': ${message}`, { path, cause, ...(option && { option }) });
  }
}

/** The map in a file, whatever its types are. */
export function inFile(given: FilePath, wishes = wishesOf(undefined, true)): Store {
  const path = nameOf(given);
  if (!canCreate(wishes) && !existsSync(path))
    throw codedError<string>(
      "ENOENT",
      `ENOENT: '${path}' is not there, or cannot be reached; to make it, give values and maxBytes`,
      { path },
    );
  const descriptor = openOwnFile(path, constants.O_RDWR | (canCreate(wishes) ? constants.O_CREAT : 0));
  try {
    if (!fstatSync(descriptor).isFile())
      throw codedError("ERR_BAD_SNAPSHOT", `'${path}' is a pipe or a device, which cannot be mapped`, {
        path,
      });
    return aboutFile(path, () => session(descriptor, nativeName(path), wishes));
  } finally {
    closeSync(descriptor);
  }
}

/** The map in a file, which must have the types that `options` say, and grows to their size. */
export function opened(given: unknown, options: AnyOptions | undefined): Store {
  const [path, wishes] = [nameOf(pathArgument(given, "path")), checkedWishes(options, true)];
  const { keys, values, maxBytes = 0 } = wishes;
  return inFile(path, wishes).filled((map) => {
    if (map.keys !== keys)
      throw codedError("ERR_BAD_SNAPSHOT", `'${path}' ${otherKeys(map.keys)}`, { path, option: "keys" });
    if (values !== undefined && values !== map.values) {
      const message = `'${path}' was made with values: '${map.values.name}', not '${values.name}'; to change that, use a new path`;
      throw codedError("ERR_BAD_SNAPSHOT", message, { path, option: "values" });
    }
    if (map.repairs) requireTextToRepair(map, "options.lossy");
    if (!aboutFile(path, () => native.sharedGrow(map.readable(), maxBytes)))
      warn(
        `'${path}' keeps its size, since an earlier release of strcell has it open; the first open after that has closed it grows it`,
      );
  });
}
