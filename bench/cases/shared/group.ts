// A `SharedMap` beside lru-cache in one process, and beside Redis and lmdb in two.
import { mkdtempSync, rmSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { cachePath } from "../../data/paths";
import { interleave, leastOf, type Sample, type Side } from "../../measure/interleave";
import { inOwnProcess } from "../../measure/own-process";
import { withRedis } from "../../peers/redis-server";
import type { Group, GrowthRow, Row, Settings, Table } from "../../suite/row";
import { longestCall, missesOnZipf } from "./eviction";
import { longestCallInGrowth } from "./growth";
import { cachedObjects } from "./objects";
import { bytesOfCounter, caching, counting, type Place } from "./one-process";
import { race, type StoreName } from "./processes";

const oneProcess = require.resolve("./one-process");
const eviction = require.resolve("./eviction");

interface Setup extends Settings {
  count: number;
  /** The file that is compared with the peers: in /dev/shm, if that can be used. */
  path: string;
  pathOnDisk: string;
}

function folderInMemory(bytes: number): string | undefined {
  try {
    const { bavail, bsize } = statfsSync("/dev/shm");
    if (bavail * bsize >= bytes) return mkdtempSync("/dev/shm/strcell-bench-");
  } catch {
    // One that is missing or read-only is reported as one that is too small is.
  }
  console.error("/dev/shm cannot hold the maps, so they are all on disk");
  return undefined;
}

async function inOneProcess(setup: Setup): Promise<[Row[], GrowthRow[]]> {
  const { rounds, peers, count, path, pathOnDisk } = setup;
  const keys = `${count.toLocaleString("en")} keys`;
  const rows: Row[] = [];
  const growth: GrowthRow[] = [];
  const everywhere = <Cost extends string>(run: (place: Place) => Sample<Cost>) =>
    interleave(rounds, {
      ours: () => run(path),
      ...(peers && { theirs: () => run(null) }),
      ...(path !== pathOnDisk && { onDisk: () => run(pathOnDisk) }),
    });
  const report = <Cost extends string>(
    work: string,
    { ours, theirs, onDisk }: Record<string, Record<Cost, number>>,
    cost: Cost,
    chart?: string,
  ): void => {
    const unit = "ns";
    if (onDisk) growth.push({ work, unit, base: ours[cost], grown: onDisk[cost] });
    if (!theirs) return;
    rows.push({
      work,
      peer: "lru-cache",
      unit,
      ours: ours[cost],
      theirs: theirs[cost],
      chart,
    });
  };

  const counted = await everywhere((place) => inOwnProcess(oneProcess, counting, place, count));
  report(`\`increment\` with a TTL, ${keys}`, counted, "ns", "Shared: increment: lru-cache");
  for (const size of [8, 100] as const) {
    const cached = await everywhere((place) => inOwnProcess(oneProcess, caching, place, count, size));
    report(`\`get\` of ${size} bytes, ${keys}`, cached, "get");
    report(`Evicting \`set\` of ${size} bytes, ${keys}`, cached, "set");
  }
  if (!peers) return [rows, growth];
  rows.push({
    work: "Bytes for a counter with a TTL",
    peer: "lru-cache",
    unit: "B",
    ours: inOwnProcess(oneProcess, bytesOfCounter, count),
    theirs: counted.theirs.resident,
  });
  for (const scans of [false, true]) {
    const work = `Misses on a Zipf trace${scans ? " with scans" : ""}`;
    const misses = inOwnProcess(eviction, missesOnZipf, count, scans);
    rows.push({ work, peer: "lru-cache", unit: "%", ...misses });
  }
  return [rows, growth];
}

async function inTwoProcesses({ rounds, scale, peers, path }: Setup, port?: string): Promise<Row[]> {
  const many = Math.ceil(5000 * scale);
  const side =
    (store: StoreName, keys: number, firstKeys: number[], address = path): Side<"ns"> =>
    () =>
      race({ store, address, keys, firstKeys, ms: 400 * scale });
  const rows: Row[] = [];
  for (const [work, keys, isMain] of [
    ["`increment` from two processes", many, true],
    ["The same, on one hot key", 1, false],
  ] as const) {
    const sides: Record<string, Side<"ns">> = { strcell: side("strcell", keys, [0, 0]) };
    for (const store of port ? (["Redis, awaited", "Redis, pipelined"] as const) : [])
      sides[store] = side(store, keys, [0, 0], port);
    if (peers) sides.lmdb = side("lmdb", keys, [0, 0]);
    const { strcell, ...others } = await interleave(rounds, sides);
    for (const [peer, { ns }] of Object.entries(others)) {
      const chart = isMain && peer.startsWith("Redis") ? `Shared: increment: ${peer}` : undefined;
      rows.push({ work, peer, unit: "ns", ours: strcell.ns, theirs: ns, chart });
    }
  }
  const { two, one } = await interleave(rounds, {
    two: side("strcell", many, [0, many]),
    one: side("strcell", many, [0]),
  });
  const work = "Two processes, on distinct keys";
  return [
    ...rows,
    { work, peer: "one process", unit: "ns", ours: two.ns, theirs: one.ns },
    ...(await cachedObjects(path, 2 * many, rounds, port)),
  ];
}

async function measure(setup: Setup): Promise<Record<string, Table>> {
  const { rounds, peers, count, path } = setup;
  const [rows, growth] = await inOneProcess(setup);
  rows.push(...(await (peers ? withRedis((port) => inTwoProcesses(setup, port)) : inTwoProcesses(setup))));
  const { longest } = await leastOf(rounds, {
    longest: () => inOwnProcess(eviction, longestCall, path, count),
  });
  const mebibytes = Math.ceil(1024 * setup.scale);
  const { costs } = await longestCallInGrowth(path, mebibytes * 2 ** 20);
  const work = `A full map churns, and ${(count / 2).toLocaleString("en")} keys expire at once`;
  return {
    shared: { rows },
    "shared-pause": {
      unit: "ms",
      headings: ["Longest call"],
      grid: [
        { work, values: [longest.ms] },
        {
          work: `Another process doubles a full map of ${mebibytes.toLocaleString("en")} MiB`,
          values: [costs.ms],
        },
      ],
    },
    ...(growth.length > 0 && { "shared-disk": { columns: ["In `/dev/shm`", "On disk"], growth } }),
  };
}

export const shared: Group = async (settings) => {
  const count = 1000 * Math.ceil(2000 * settings.scale);
  const onDisk = mkdtempSync(cachePath("shared-"));
  const inMemory = folderInMemory(1100 * count + (1 << 25)) ?? onDisk;
  try {
    return await measure({
      ...settings,
      count,
      path: join(inMemory, "map"),
      pathOnDisk: join(onDisk, "map"),
    });
  } finally {
    for (const folder of [onDisk, inMemory]) rmSync(folder, { recursive: true, force: true });
  }
};
