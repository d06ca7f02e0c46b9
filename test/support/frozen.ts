import { readFileSync } from "node:fs";
import { join } from "node:path";
import { FrozenMap, FrozenSet } from "strcell";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./files";

export const numbered = (length, prefix = "key") => Array.from({ length }, (_, i) => `${prefix}${i}`);

/** Writes a set, or with `options.values` a map, and gives its path. */
export async function frozenFile(source, options = undefined) {
  const path = join(scratchFolder(), "file.frozen");
  await (options?.values ? FrozenMap : FrozenSet).write(path, source, options);
  return path;
}

export const frozenBytes = async (source, options = undefined) =>
  readFileSync(await frozenFile(source, options));

/** It is disposed before its folder is removed, as Windows requires. */
export function opened(path, Type = FrozenSet) {
  const collection = Type.open(path);
  onTestFinished(() => collection.dispose());
  return collection;
}
