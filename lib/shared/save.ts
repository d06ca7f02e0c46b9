import { closeSync, constants, openSync, readSync } from "node:fs";
import { resolve } from "node:path";
import { native } from "../binding";
import { codedError, hasCode } from "../checks/errors";
import { type AbortOptions, signalOption } from "../io/abort";
import { inBackground } from "../io/background";
import { pathArgument } from "../io/read-file";
import { type Filler, replaceFile } from "../io/replace-file";
import type { Store } from "../store/store";
import { memoryLeft, nameOf, nativeName } from "./open";

const magic = Buffer.from("\x89strshrd", "latin1");

/** Only an empty file or a shared map that is closed: those who had it open would go on with the old one. */
function requireReplaceable(path: string): void {
  let descriptor: number;
  try {
    descriptor = openSync(path, constants.O_RDONLY);
  } catch (error) {
    if (hasCode<string>(error, "ENOENT")) return;
    throw error;
  }
  try {
    const start = Buffer.alloc(magic.length);
    if (readSync(descriptor, start) !== 0 && !start.equals(magic)) {
      const message = `'${path}' is not a shared map, so it was left as it is; remove it first if it is to be replaced`;
      throw codedError<string>("EEXIST", message, { path });
    }
    if (native.sharedIsInUse(descriptor, nativeName(path)))
      throw codedError("ERR_BUSY", `'${path}' is a shared map that is open; save to another path`, { path });
  } finally {
    closeSync(descriptor);
  }
}

export async function save(map: Store, given: unknown, options: AbortOptions | undefined): Promise<void> {
  const [path, signal] = [nameOf(pathArgument(given, "path")), signalOption(options)];
  // The working folder may change meanwhile.
  const target = resolve(path);
  const own = map.copy();
  const fill: Filler = async ({ fd, name }) => {
    requireReplaceable(target);
    await inBackground(
      (stop) => native.sharedSave(own.readable(), fd, nativeName(name), memoryLeft(), stop),
      signal,
    );
    requireReplaceable(target);
  };
  await replaceFile(path, fill, { signal, mode: 0o600 }).finally(() => own.dispose());
}
