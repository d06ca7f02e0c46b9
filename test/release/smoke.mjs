// `smoke.mjs FOLDER` uses each part of the addon that depends on the platform, and leaves its files in FOLDER.
import assert from "node:assert/strict";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { Worker } from "node:worker_threads";
import {
  CompactString,
  cstrArray,
  FrozenMap,
  FrozenSet,
  Interner,
  SharedMap,
  StringMap,
  StringSet,
  StringVec,
} from "strcell";
import { Address } from "strcell/evm";
import { RateLimitStore } from "strcell/stores";

const file = (name) => join(process.argv[2], name);
// Every size around those of both cells, and enough to start threads.
const keys = Array.from({ length: 80_000 }, (_, i) => `${"é".repeat(i % 16)}${(i * 7919) % 80_000}`);
const sorted = keys.toSorted();

await StringVec.from([...keys, ...keys]).writeLines(file("lines.txt"));
const lines = await StringVec.readLines(file("lines.txt"));
assert.deepEqual((await lines.dedupe().sortAsync()).toArray(), sorted);
assert.equal(cstrArray(lines).count, keys.length);

assert.equal(CompactString.from("x".repeat(30)).push("é").asCStr().countBytes(), 32);
assert.throws(() => lines.push("\ud800"), { code: "ERR_INVALID_UTF16", offset: 0 });
assert.equal(`${Address.from(`0x${"ab".repeat(20)}`)}`, "0xABaBaBaBABabABabAbAbABAbABabababaBaBABaB");

const numbers = keys.map((key, index) => [key, index / 3]);
const saved = {
  vec: StringVec.from([null, ...keys], { nullable: true }),
  set: StringSet.from(keys),
  bytes: StringSet.from(
    keys.map((key) => Buffer.from(key, "latin1")),
    { keys: "bytes" },
  ),
  interner: Interner.from(keys),
  numbers: StringMap.from(numbers, { values: "number" }),
};
for (const [name, collection] of Object.entries(saved)) {
  await collection.save(file(`${name}.strcell`));
  assert.deepEqual(
    [...(await collection.constructor.load(file(`${name}.strcell`), name === "bytes" ? { keys: name } : {}))],
    [...collection],
  );
}

await FrozenSet.write(file("set.frozen"), keys);
await FrozenMap.write(file("numbers.frozen"), numbers, { values: "number" });
assert.deepEqual([...FrozenSet.open(file("set.frozen"))], sorted);
assert.equal(FrozenMap.open(file("numbers.frozen")).get(keys[7]), 7 / 3);

const options = { values: "number", maxBytes: 1 << 20, ttl: 3_600_000, whenFull: "evict" };
const openings = [SharedMap.open(file("counts"), options), SharedMap.open(file("counts"))];
for (const key of keys)
  for (const [index, map] of openings.entries()) assert.equal(map.increment(key), index + 1);
const left = [...openings[0]];
for (const map of openings) map.dispose();
const verified = SharedMap.open(file("counts"));
assert.deepEqual([...verified], left);
verified.dispose();
// Its hash has random secrets, so no two such files are alike.
rmSync(file("counts"));

const requests = new SharedMap({ values: "number", maxBytes: 1 << 16 });
const limits = new RateLimitStore(requests, { prefix: "rl:" });
limits.init({ windowMs: 3_600_000 });
assert.deepEqual([limits.increment("a").totalHits, requests.increment("rl:a")], [1, 2]);

const shared = saved.set.share();
const reader = new Worker(new URL("./smoke-worker.mjs", import.meta.url), { workerData: shared.handle });
assert.deepEqual(await once(reader, "message"), [keys.length]);
await reader.terminate();
shared.dispose();
console.log("passed");
