// `smoke-kills.mjs FOLDER` kills processes that write to a shared map, grow it and hold its locks. What they leave is
// put right through file locks, which differ on each system.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { SharedMap } from "strcell";

const [folder, round] = process.argv.slice(2);
const [path, savedPath] = [join(folder, "killed"), join(folder, "saved")];
const values = [1, 2].map((byte) => Buffer.alloc(200_000, byte));
const sizeIn = (number) => (4 << 20) + number * 100_000;

function writeForGood() {
  const map = SharedMap.open(path, { maxBytes: sizeIn(Number(round)) });
  assert.ok(map.tryLock("lock"));
  map.set("key", values[0]);
  writeSync(1, "writing");
  for (let i = 0; ; i++) map.set("key", values[i % 2]);
}

function expectWhole(map) {
  assert.ok(values.some((value) => value.equals(map.get("key"))));
  assert.equal(map.size, 101);
}

async function killWriters() {
  const map = SharedMap.open(path, { values: "bytes", maxBytes: sizeIn(0) });
  for (let i = 0; i < 100; i++) map.set(`${i}`, Uint8Array.of(i));
  for (let number = 1; number <= 2 || map.stats().recoveries === 0; number++) {
    assert.ok(number < 100, "no writer was killed in a lock");
    const child = spawn(process.execPath, [fileURLToPath(import.meta.url), folder, `${number}`], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    const closed = once(child, "close");
    await Promise.race([once(child.stdout, "data"), closed]);
    assert.deepEqual([map.tryLock("lock"), map.memoryUsage()], [undefined, sizeIn(number)]);
    await sleep(20);
    child.kill("SIGKILL");
    await closed;
    expectWhole(map);
    assert.ok(map.tryLock("lock").release());
  }
  await map.save(savedPath);
  map.dispose();
  for (const file of [path, savedPath]) {
    const verified = SharedMap.open(file);
    expectWhole(verified);
    verified.dispose();
    rmSync(file);
  }
  console.log("passed");
}

await (round === undefined ? killWriters() : writeForGood());
