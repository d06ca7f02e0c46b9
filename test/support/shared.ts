import { join } from "node:path";
import { SharedMap } from "strcell";
import { onTestFinished } from "vitest";
import { scratchFolder } from "./files";

export const scratchPath = () => join(scratchFolder(), "map");

/** `SharedMap.open`, closed when the test ends: Windows removes no file that is mapped. */
export function openShared(path, options) {
  const map = SharedMap.open(path, options);
  onTestFinished(() => map.dispose());
  return map;
}

export const smallest = 1 << 16;
export const counters = { values: "number", maxBytes: smallest };
export const texts = { values: "string", maxBytes: 1 << 20 };

export const thrownBy = (call) => {
  try {
    call();
  } catch (error) {
    return error;
  }
};
