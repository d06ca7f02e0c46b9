import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { toNamespacedPath } from "node:path";
import { fileURLToPath } from "node:url";
import { type FrozenHandle, native } from "../binding";
import { codedError } from "../checks/errors";
import { type KeyCodec, keyCodecOf, otherKeys } from "../codecs/keys";
import { valueCodecOf } from "../codecs/values";
import { noValues } from "../codecs/values/none";
import { type FilePath, pathArgument, refuseFolder } from "../io/read-file";
import { type Kind, kinds } from "../store/kinds";
import { Store } from "../store/store";
import { bytesArgument } from "../values/text/value";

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

function storeOfFile(file: FrozenHandle): Store {
  const [keys, values] = [
    keyCodecOf(native.frozenHasByteKeys(file)),
    valueCodecOf(native.frozenValueType(file)),
  ];
  return new Store(file, values === noValues ? kinds.frozenSet : kinds.frozenMap, { keys, values });
}

export function frozenAt(path: unknown): Store {
  const given = pathArgument(path, "path");
  return withFile(given, (descriptor, size) => {
    const fullPath = toNamespacedPath(typeof given === "string" ? given : fileURLToPath(given));
    return storeOfFile(native.frozenOpen(descriptor, fullPath.toWellFormed(), size));
  });
}

export function frozenCopyOf(bytes: unknown): Store {
  return storeOfFile(native.frozenFromBytes(bytesArgument(bytes, "bytes")));
}

/** `file`, if it is what the caller asked for. `call` is the name of the method that is opening it. */
export function expected(keys: KeyCodec, file: Store, kind: Kind, call: string): Store {
  return file.filled(() => {
    const actual = file.kind.className;
    if (file.kind !== kind)
      throw codedError(
        "ERR_BAD_SNAPSHOT",
        `the file is for ${actual}, not ${kind.className}: use ${actual}.${call}`,
      );
    if (file.keys !== keys) throw codedError("ERR_BAD_SNAPSHOT", `the file ${otherKeys(file.keys)}`);
  });
}
