import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { toNamespacedPath } from "node:path";
import { fileURLToPath } from "node:url";
import { type FrozenHandle, native } from "../binding";
import { codedError } from "../checks/errors";
import { Adoption } from "../collections/adoption";
import { type FilePath, pathArgument, refuseFolder } from "../collections/io/read-file";
import { otherKeys } from "../collections/key-rules";
import { bytesArgument } from "../text/value";

/** The index of each is its number in the format. */
export const frozenValueTypes = ["none", "number", "string", "bytes"] as const;

export type FrozenValueType = (typeof frozenValueTypes)[number];

export function valueTypeOf(file: FrozenHandle): FrozenValueType {
  return frozenValueTypes[native.frozenValueType(file)];
}

/** Calls `use` with a regular file, which is open only that long. */
export function withFile<Result>(given: FilePath, use: (descriptor: number, size: number) => Result): Result {
  // Without the second flag, opening a pipe would wait for a writer.
  const descriptor = openSync(given, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const status = fstatSync(descriptor);
    refuseFolder(status, given);
    if (!status.isFile()) {
      throw codedError("ERR_BAD_SNAPSHOT", `'${given}' is a pipe or a device, not a file that can be mapped`);
    }
    return use(descriptor, status.size);
  } finally {
    closeSync(descriptor);
  }
}

export function mapped(path: unknown): FrozenHandle {
  const given = pathArgument(path, "path");
  return withFile(given, (descriptor, size) => {
    const fullPath = toNamespacedPath(typeof given === "string" ? given : fileURLToPath(given));
    return native.frozenOpen(descriptor, fullPath.toWellFormed(), size);
  });
}

export function copied(bytes: unknown): FrozenHandle {
  return native.frozenFromBytes(bytesArgument(bytes, "bytes"));
}

/** `call` is the name of the method that is opening it. */
export function adopted(
  holdsBytes: boolean,
  file: FrozenHandle,
  className: "FrozenSet" | "FrozenMap",
  call: string,
): Adoption {
  const actual = valueTypeOf(file) === "none" ? "FrozenSet" : "FrozenMap";
  if (actual === className && native.frozenHasByteKeys(file) === holdsBytes)
    return new Adoption(file, undefined, holdsBytes);
  native.dispose(file);
  if (actual === className) throw codedError("ERR_BAD_SNAPSHOT", `the file ${otherKeys(!holdsBytes)}`);
  throw codedError("ERR_BAD_SNAPSHOT", `the file is for ${actual}, not ${className}: use ${actual}.${call}`);
}
