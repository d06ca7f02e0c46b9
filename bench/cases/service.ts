// An HTTP service on loopback under a steady load, while its table grows to ten million keys and is saved.
import { fork } from "node:child_process";
import { once } from "node:events";
import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import { Agent, createServer, get } from "node:http";
import type { AddressInfo } from "node:net";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { StringMap } from "strcell";
import { cachePath } from "../data/paths";
import { interleave, type Sample } from "../measure/interleave";
import type { Group, Row } from "../suite/row";

const requestsPerSecond = 1000;
const keysPerRequest = 500;

interface Counts {
  increment(key: string): unknown;
  size(): number;
  save(path: string): Promise<void>;
}

const tables: Record<string, () => Counts> = {
  strcell() {
    const map = new StringMap<number>({ values: "number" });
    return { increment: (key) => map.increment(key), size: () => map.size, save: (path) => map.save(path) };
  },
  Map() {
    const map = new Map<string, number>();
    // It streams in small pieces, so that saving does not hold the loop up either.
    function* pieces(): Generator<string> {
      let piece = "";
      let left = map.size;
      for (const [key, count] of map) {
        if (left-- === 0) break;
        piece += `${key}\t${count}\n`;
        if (piece.length < 1 << 16) continue;
        yield piece;
        piece = "";
      }
      yield piece;
    }
    return {
      increment: (key) => map.set(key, (map.get(key) ?? 0) + 1),
      size: () => map.size,
      save: (path) => pipeline(pieces(), createWriteStream(path)),
    };
  },
};

/** `/N` counts the keys of batch N, `/save` starts a save, and `/size` waits for that. */
function serve(counts: Counts): void {
  const path = cachePath("service.saved");
  let saving = Promise.resolve();
  const server = createServer(({ url = "" }, response) => {
    if (url === "/size") return void saving.then(() => response.end(String(counts.size())));
    if (url === "/save") saving = counts.save(path).then(() => rm(path));
    else for (let key = 0; key < keysPerRequest; key++) counts.increment(`user${url}:${key}`);
    response.end();
  });
  // After a long stall, it would close sockets on which a request is waiting.
  server.keepAliveTimeout = 0;
  server.listen(0, "127.0.0.1", () => process.send?.((server.address() as AddressInfo).port));
  process.on("disconnect", () => process.exit());
}

/** Latency counts from when a request was due, so a stall is charged to all that waited for it. */
async function underLoad(table: string, requests: number): Promise<Sample<"p99" | "p99.9" | "worst">> {
  const service = fork(__filename, [table], { execArgv: ["--max-old-space-size=8192"] });
  const [port] = await once(service, "message");
  const agent = new Agent({ keepAlive: true, maxSockets: 16 });
  const ask = (path: string): Promise<string> =>
    new Promise((resolve, reject) => {
      get({ host: "127.0.0.1", port, path, agent }, (response) => {
        response.toArray().then((parts) => resolve(parts.join("")), reject);
      }).on("error", reject);
    });
  try {
    for (let warming = 0; warming < 500; warming++) await ask("/0");
    const start = performance.now();
    const pending: Promise<number>[] = [];
    // A fifth more of the same load, on keys that are there, goes on during the save.
    for (let request = 0; request < 1.2 * requests; request++) {
      const due = start + (1000 * request) / requestsPerSecond;
      while (performance.now() < due) await sleep(1);
      pending.push(
        ask(request === requests ? "/save" : `/${request % requests}`).then(() => performance.now() - due),
      );
    }
    const sorted = (await Promise.all(pending)).sort((a, b) => a - b);
    const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1];
    return { answer: await ask("/size"), costs: { p99: at(0.99), "p99.9": at(0.999), worst: at(1) } };
  } finally {
    agent.destroy();
    service.disconnect();
  }
}

export const service: Group = async ({ rounds, scale }) => {
  const requests = Math.ceil((10_000_000 * scale) / keysPerRequest);
  const { ours, theirs } = await interleave(rounds, {
    ours: () => underLoad("strcell", requests),
    theirs: () => underLoad("Map", requests),
  });
  const rows = (["p99", "p99.9", "worst"] as const).map(
    (cost): Row => ({
      work: `Latency, ${cost}`,
      peer: "`Map`",
      unit: "ms",
      ours: ours[cost],
      theirs: theirs[cost],
      chart: cost === "p99" ? "p99 latency of a growing service: Map" : undefined,
    }),
  );
  return { service: { rows } };
};

if (require.main === module) serve(tables[process.argv[2]]());
