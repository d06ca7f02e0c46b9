// The time from handing a set to a running worker until that has answered a look-up in it.
import { once } from "node:events";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { StringSet } from "strcell";
import { objectId } from "../data/generators";
import { interleave, type Sample, timed } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import type { Group, Row } from "../suite/row";

export async function handOver(count: number): Promise<Row> {
  const set = new Set(Array.from({ length: count }, (_, key) => objectId(key)));
  const own = StringSet.from(set);
  const worker = new Worker(__filename);
  const ask = async (message: () => unknown): Promise<Sample<"ms">> => {
    const [[answer], ms] = await timed(() => {
      worker.postMessage(message());
      return once(worker, "message");
    });
    return { answer, costs: { ms } };
  };
  const { ours, theirs } = await interleave(7, {
    ours: () => ask(() => own.share().handle),
    theirs: () => ask(() => set),
  });
  await worker.terminate();
  const work = `Hand ${count.toLocaleString("en")} ids to a worker`;
  return {
    work,
    peer: "`postMessage` of a `Set`",
    unit: "ms",
    ours: ours.ms,
    theirs: theirs.ms,
    chart: `${work}: postMessage`,
  };
}

export const workers: Group = async ({ scale }) => ({
  workers: { rows: [inOwnProcess(__filename, handOver, Math.round(1_000_000 * scale))] },
});

if (!isMainThread) {
  parentPort?.on("message", (message: string | Set<string>) => {
    const keys = typeof message === "string" ? StringSet.attach(message) : message;
    parentPort?.postMessage([keys.size, keys.has(objectId(1))]);
  });
}
