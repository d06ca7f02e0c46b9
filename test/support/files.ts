import { mkdtempSync, readdirSync, readlinkSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, onTestFinished } from "vitest";

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "strcell-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A folder that is removed after the last test of the file. */
export function folderForFile() {
  const folder = mkdtempSync(join(tmpdir(), "strcell-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(content, name = "file.txt") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** On Linux, how many descriptors this process has for the file, or for files in the folder, named or not. */
export function descriptorsFor(path) {
  const real = realpathSync(path);
  return readdirSync("/proc/self/fd").filter((name) => {
    try {
      return `${readlinkSync(`/proc/self/fd/${name}`)}/`.startsWith(`${real}/`);
    } catch (error) {
      // Another thread may close one at any moment.
      if (error.code === "ENOENT") return false;
      throw error;
    }
  }).length;
}

/** A stream of `bytes` in chunks of `size`. */
export async function* cut(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
