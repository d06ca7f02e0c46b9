// Several processes add to the same store's counters, as fast as they can, for a fixed time.
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { SharedMap } from "strcell";
import type { Sample } from "../../measure/interleave";
import { peer } from "../../peers/load";
import { addressOf, batchesOf, ttl } from "./keys";

interface Counters {
  incrementEach(keys: string[]): unknown;
  read(key: string): unknown;
}

const redisAt = (port: string) => new (peer("ioredis").Redis)(Number(port), "127.0.0.1");

/** Each opens the store at a path, or a port. */
const stores = {
  strcell(path: string): Counters {
    const map = SharedMap.open(path, { values: "number", maxBytes: 4 << 20 });
    return {
      incrementEach(keys) {
        for (const key of keys) map.increment(key, 1, { ttl });
      },
      read: (key) => map.get(key),
    };
  },

  "Redis, awaited"(port: string): Counters {
    const redis = redisAt(port);
    return {
      async incrementEach(keys) {
        for (const key of keys) if ((await redis.incr(key)) === 1) await redis.pexpire(key, ttl);
      },
      read: (key) => redis.get(key),
    };
  },

  "Redis, pipelined"(port: string): Counters {
    const redis = redisAt(port);
    return {
      async incrementEach(keys) {
        const pipeline = redis.pipeline();
        for (const key of keys) pipeline.incr(key);
        const replies = await pipeline.exec();
        const created = keys.filter((_, index) => replies[index][1] === 1);
        await Promise.all(created.map((key) => redis.pexpire(key, ttl)));
      },
      read: (key) => redis.get(key),
    };
  },

  lmdb(path: string): Counters {
    const store = peer("lmdb").open({
      path,
      noSubdir: true,
      noSync: true,
      useWritemap: true,
      mapSize: 1 << 24,
    });
    return {
      incrementEach(keys) {
        for (const key of keys)
          store.transactionSync(() => void store.putSync(key, (store.get(key) ?? 0) + 1));
      },
      read: (key) => store.transactionSync(() => store.get(key)),
    };
  },
};

export type StoreName = keyof typeof stores;

export interface Race {
  store: StoreName;
  address: string;
  /** For each process, the number of its first key. */
  firstKeys: number[];
  keys: number;
  ms: number;
}

type Request = "warm" | "race" | "sum";

function serve({ store, address, keys, ms }: Race, firstKey: number): void {
  const counters = stores[store](address);
  const batches = [...batchesOf(Math.max(keys, 1000), (index) => addressOf(firstKey + (index % keys)))];
  const run = async (leastBatches: number, leastMs: number): Promise<number> => {
    const end = performance.now() + leastMs;
    let calls = 0;
    for (let turn = 0; turn < leastBatches || performance.now() < end; turn++) {
      const batch = batches[turn % batches.length];
      await counters.incrementEach(batch);
      calls += batch.length;
    }
    return calls;
  };
  const answers: Record<Request, () => Promise<number>> = {
    warm: () => run(batches.length, ms / 4),
    race: () => run(1, ms),
    async sum() {
      const counts = await Promise.all([...new Set(batches.flat())].map(counters.read));
      return counts.map(Number).reduce((sum, count) => sum + count);
    },
  };
  process.on("message", async (request: Request) => process.send?.(await answers[request]()));
  process.on("disconnect", () => process.exit());
  process.send?.(0);
}

function replyOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error("a counting process ended early"));
    child.once("exit", fail).once("message", (reply: number) => {
      child.off("exit", fail);
      resolve(reply);
    });
  });
}

async function empty({ store, address }: Race): Promise<void> {
  if (!store.startsWith("Redis")) {
    for (const suffix of ["", "-lock"]) rmSync(address + suffix, { force: true });
    return;
  }
  const redis = redisAt(address);
  await redis.flushall().finally(() => redis.disconnect());
}

/** The cost is the time that passes, over the calls of all the processes. */
export async function race(settings: Race): Promise<Sample<"ns">> {
  await empty(settings);
  const { firstKeys, store } = settings;
  const children: ChildProcess[] = [];
  const ask = async (request: Request, asked = children): Promise<number> => {
    for (const child of asked) child.send(request);
    return (await Promise.all(asked.map(replyOf))).reduce((sum, reply) => sum + reply);
  };
  try {
    for (const firstKey of firstKeys) {
      const child = fork(__filename, [JSON.stringify(settings), String(firstKey)]);
      children.push(child);
      await replyOf(child);
    }
    const warming = await ask("warm");
    const start = performance.now();
    const calls = await ask("race");
    const ns = (1e6 * (performance.now() - start)) / calls;
    const counted = await ask(
      "sum",
      children.filter((_, index) => firstKeys.indexOf(firstKeys[index]) === index),
    );
    if (counted !== warming + calls)
      throw new Error(`${store} counted ${counted} of ${warming + calls} calls`);
    return { answer: undefined, costs: { ns } };
  } finally {
    const running = children.filter((child) => child.connected);
    for (const child of running) child.disconnect();
    await Promise.all(running.map((child) => once(child, "exit")));
  }
}

if (require.main === module) serve(JSON.parse(process.argv[2]), Number(process.argv[3]));
