// A cache of small objects, beside Redis. The keys are made before the clock starts.
import { rmSync } from "node:fs";
import { SharedMap } from "strcell";
import { interleave, type Side, timed } from "../../measure/interleave";
import { peer } from "../../peers/load";
import type { Row } from "../../suite/row";
import { batchesOf, scattered, ttl } from "./keys";

/** Its JSON has 200 bytes. */
function userOf(id: number): { id: number } {
  const user = {
    id,
    name: `User ${id}`,
    email: `user${id}@example.com`,
    plan: "free",
    roles: ["reader", "writer"],
    seen: 1_700_000_000_000 + id,
    bio: "",
  };
  return Object.assign(user, { bio: "x".repeat(200 - JSON.stringify(user).length) });
}

function redisAt(port: string) {
  const client = new (peer("ioredis").Redis)(Number(port), "127.0.0.1");
  return client as typeof client & {
    set(key: string, value: string, unit: "PX", ttl: number): Promise<unknown>;
  };
}

/** `read` gives the sum of the ids of a batch. */
function reading(count: number, read: (keys: string[]) => number | Promise<number>): Side<"ns"> {
  return async () => {
    let [answer, ms] = [0, 0];
    for (const keys of batchesOf(count, (index) => `user:${scattered(index, count)}`)) {
      const [sum, spent] = await timed(() => read(keys));
      answer += sum;
      ms += spent;
    }
    return { answer, costs: { ns: (1e6 * ms) / count } };
  };
}

export async function cachedObjects(
  path: string,
  count: number,
  rounds: number,
  port?: string,
): Promise<Row[]> {
  rmSync(path, { force: true });
  const map = SharedMap.open<{ id: number }>(path, { values: "json", maxBytes: 400 * count + (1 << 16) });
  const redis = port === undefined ? undefined : redisAt(port);
  try {
    for (const users of batchesOf(count, userOf)) {
      for (const user of users) map.set(`user:${user.id}`, user, { ttl });
      await Promise.all(users.map((user) => redis?.set(`user:${user.id}`, JSON.stringify(user), "PX", ttl)));
    }
    const missed = (): never => {
      throw new Error("an entry was lost");
    };
    const { get, hit, theirs } = await interleave(rounds, {
      get: reading(count, (keys) => {
        let sum = 0;
        for (const key of keys) sum += (map.get(key) ?? missed()).id;
        return sum;
      }),
      hit: reading(count, async (keys) => {
        let sum = 0;
        for (const key of keys) sum += (await map.getOrCompute(key, missed, { ttl, staleFor: 10_000 })).id;
        return sum;
      }),
      ...(redis && {
        theirs: reading(count, async (keys) => {
          let sum = 0;
          for (const key of keys) sum += JSON.parse((await redis.get(key)) ?? missed()).id;
          return sum;
        }),
      }),
    });
    const rows: Row[] = [
      {
        work: "A hit in `getOrCompute`, awaited",
        peer: "its own `get`",
        unit: "ns",
        ours: hit.ns,
        theirs: get.ns,
      },
    ];
    if (!theirs) return rows;
    return [
      {
        work: "`get` of a 200-byte object",
        peer: "Redis, awaited",
        unit: "ns",
        ours: get.ns,
        theirs: theirs.ns,
      },
      ...rows,
    ];
  } finally {
    redis?.disconnect();
    map.dispose();
  }
}
