import { resolve } from "node:path";
import { native } from "../binding";
import { type AbortOptions, signalOption } from "../io/abort";
import { inBackground } from "../io/background";
import { nativeName, replaces } from "../io/formats";
import { pathArgument } from "../io/read-file";
import { type Filler, replaceFile } from "../io/replace-file";
import type { Store } from "../store/store";
import { memoryLeft, nameOf } from "./open";

export async function save(map: Store, given: unknown, options: AbortOptions | undefined): Promise<void> {
  const [path, signal] = [nameOf(pathArgument(given, "path")), signalOption(options)];
  // The working folder may change meanwhile.
  const target = resolve(path);
  const own = map.copy();
  const fill: Filler = async ({ fd, name }) => {
    replaces("shared map", { path: target, target });
    await inBackground(
      (stop) => native.sharedSave(own.readable(), fd, nativeName(name), memoryLeft(), stop),
      signal,
    );
    // The copy takes a while, and another program may have made the file meanwhile.
    replaces("shared map", { path: target, target });
  };
  await replaceFile(path, fill, { signal, mode: 0o600 }).finally(() => own.dispose());
}
