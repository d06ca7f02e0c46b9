// The longest that a call waits while another process doubles a full map.
import { fork } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { setImmediate as turn } from "node:timers/promises";
import { SharedMap } from "strcell";
import type { Sample } from "../../measure/interleave";
import { addressOf, scattered, ttl } from "./keys";

export async function longestCallInGrowth(path: string, maxBytes: number): Promise<Sample<"ms" | "growing">> {
  rmSync(path, { force: true });
  const map = SharedMap.open(path, { values: "number", maxBytes, ttl });
  const count = Math.floor(maxBytes / 70);
  for (let key = 0; key < count; key++) map.increment(addressOf(key));
  const grower = fork(__filename, [path, String(2 * maxBytes)]);
  const [ended, reported] = [once(grower, "exit"), once(grower, "message")];
  let [longest, calls] = [0, 0];
  for (; grower.connected; await turn()) {
    for (const end = calls + 1000; calls < end; calls++) {
      const key = addressOf(scattered(calls % count, count));
      const start = performance.now();
      const sum = map.increment(key);
      longest = Math.max(longest, performance.now() - start);
      if (sum < 2) throw new Error("a counter was lost");
    }
  }
  await ended;
  if (map.memoryUsage() !== 2 * maxBytes || map.size !== count) throw new Error("the map did not grow whole");
  map.dispose();
  return { answer: undefined, costs: { ms: longest, growing: (await reported)[0] } };
}

if (require.main === module) {
  const start = performance.now();
  SharedMap.open(process.argv[2], { maxBytes: Number(process.argv[3]) });
  process.send?.(performance.now() - start, () => process.disconnect?.());
}
