import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";

export const projectRoot = dirname(require.resolve("strcell/package.json"));

/** A path for a generated file, which is kept between runs. */
export function cachePath(name: string): string {
  const folder = join(projectRoot, "bench/cache");
  mkdirSync(folder, { recursive: true });
  return join(folder, name);
}
