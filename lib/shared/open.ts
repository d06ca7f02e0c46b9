import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { toNamespacedPath } from "node:path";
import { fileURLToPath } from "node:url";
import { type Handle, native } from "../binding";
import { codedError, describe, hasCode } from "../checks/errors";
import { keyCodecOf, otherKeys } from "../codecs/keys";
import { requireTextToRepair } from "../codecs/options";
import { valueCodecOf } from "../codecs/values";
import { type FilePath, pathArgument } from "../io/read-file";
import { kinds } from "../store/kinds";
import { Store } from "../store/store";
import { type AnyOptions, type Wishes, wishesOf } from "./options";

/** What a map was made with, as its options spell it. */
export interface Settings {
  values: string;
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
  return { values: map.values.name, maxBytes, ttl: ttl || Infinity, whenFull: evicts ? "evict" : "throw" };
}

function canCreate({ values, maxBytes }: Wishes): boolean {
  return values !== undefined && maxBytes !== undefined;
}

function session(descriptor: number, path: string, wishes: Wishes): Store {
  const { keys, values, maxBytes = 0, ttl = Infinity, whenFull, resets } = wishes;
  const handle = native.sharedOpen(
    descriptor,
    path,
    keys.isBytes,
    values?.id ?? 0,
    canCreate(wishes) ? maxBytes : 0,
    ttl === Infinity ? 0 : ttl,
    whenFull === "evict",
    resets,
    wishes.ttl === undefined,
    whenFull === undefined,
  );
  const [keyType, valueType] = figuresOf(handle);
  const store = new Store(handle, kinds.sharedMap, {
    keys: keyCodecOf(keyType === 1),
    values: valueCodecOf(valueType),
  });
  store.repairs = wishes.repairs;
  return store;
}

/** `wishesOf`, with the check that must come before a file is made. */
function checked(options: AnyOptions | undefined, hasFile: boolean): Wishes {
  const wishes = wishesOf(options, hasFile);
  const { keys, values, repairs } = wishes;
  if (repairs && values !== undefined) requireTextToRepair({ keys, values, repairs }, "options.lossy");
  return wishes;
}

export function withoutFile(options: AnyOptions | undefined): Store {
  return session(-1, "", checked(options, false));
}

/** The map in a file, whatever its settings are. */
export function inFile(path: FilePath, wishes = wishesOf(undefined, true)): Store {
  const name = typeof path === "string" ? path : fileURLToPath(path);
  let descriptor: number;
  try {
    descriptor = openSync(name, constants.O_RDWR | (canCreate(wishes) ? constants.O_CREAT : 0), 0o600);
  } catch (error) {
    if (hasCode<string>(error, "ENOENT") && !canCreate(wishes))
      error.message += "; to make it, give values and maxBytes";
    throw error;
  }
  try {
    if (!fstatSync(descriptor).isFile())
      throw codedError("ERR_BAD_SNAPSHOT", "a pipe or a device cannot be mapped");
    return session(descriptor, toNamespacedPath(name).toWellFormed(), wishes);
  } catch (error) {
    throw codedError<string>(Object(error).code, `'${name}': ${Object(error).message}`);
  } finally {
    closeSync(descriptor);
  }
}

/** The map in a file, which must be what `options` say. */
export function opened(given: unknown, options: AnyOptions | undefined): Store {
  const [path, wishes] = [pathArgument(given, "path"), checked(options, true)];
  return inFile(path, wishes).filled((map) => {
    if (map.keys !== wishes.keys) throw codedError("ERR_BAD_SNAPSHOT", `'${path}' ${otherKeys(map.keys)}`);
    const wished = { ...wishes, values: wishes.values?.name };
    const contradictions = Object.entries(settingsOf(map)).flatMap(([name, actual]) => {
      const wish = wished[name as keyof Settings];
      return wish === undefined || wish === actual
        ? []
        : [`${name}: ${describe(actual)}, not ${describe(wish)}`];
    });
    if (contradictions.length > 0) {
      throw codedError(
        "ERR_BAD_SNAPSHOT",
        `'${path}' was made with ${contradictions.join("; ")}. To change that, use a new path, or remove the file once no process has it open.`,
      );
    }
    if (map.repairs) requireTextToRepair(map, "options.lossy");
  });
}
