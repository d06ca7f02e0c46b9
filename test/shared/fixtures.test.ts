// Files of each version, which every release must open. They are compressed, since most of each is zeros.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile } from "../support/files";
import { root } from "../support/process";
import { openShared } from "../support/shared";

const bytesOf = (name) => gunzipSync(readFileSync(join(root, `test/fixtures/shared-${name}.gz`)));

// What they hold, which must never change. Each also has the key "expired", and "later", which is due in 2400.
const utf8 = (text) => new TextEncoder().encode(text);
const texts = [
  "",
  "a\0b",
  "zażółć 🦀",
  "long ".repeat(30),
  ...Array.from({ length: 120 }, (_, i) => `key${i}`),
];
const valueTypes = {
  number: (at) => [0, -0, Number.NaN, -Infinity][at] ?? at / 3,
  string: (at) => "é".repeat(at === 1 ? 4000 : at % 50),
  bytes: (at) => new Uint8Array(at === 1 ? 12_000 : at % 50).fill(0xff),
};
const fixtures = [
  ["v1/numbers", { values: "number", maxBytes: 1 << 16, ttl: 60_000, whenFull: "evict" }],
  ["v1/strings", { values: "string", maxBytes: 1 << 16, ttl: Infinity, whenFull: "throw" }],
  ["v1/byte-keys-bytes", { keys: "bytes", values: "bytes", maxBytes: 1_000_001 }],
  ["v1/many-shards", { values: "number", maxBytes: 16 << 20 }],
  ["v1/killed-writer", { values: "string", maxBytes: 1 << 20 }, 1],
  // Grown twice, the second time by a process that was killed while it held a lock and keys were moving.
  ["v2/grown", { values: "string", maxBytes: 700_000 }],
];

test.each(fixtures)("%s opens whole, and can be grown and edited", (name, options, recoveries = 0) => {
  const path = scratchFile(bytesOf(name));
  const map = openShared(path, options);
  const spell = options.keys ? utf8 : (text) => text;
  const entries = [...texts, "later"].map((text, at) => [spell(text), valueTypes[options.values](at)]);
  expect(map.stats()).toMatchObject({ entries: entries.length, hits: 2, misses: 1, recoveries });
  expect(entries.map(([key]) => [key, map.get(key)])).toEqual(entries);
  expect([...map.keys()].sort()).toEqual(entries.map(([key]) => key).sort());
  expect([map.has(spell("expired")), map.ttlOf(spell(""))]).toEqual([false, Infinity]);
  expect(new Date(Date.now() + map.ttlOf(spell("later"))).toISOString()).toMatch(/^2400-06-15/);

  const larger = openShared(path, { ...options, maxBytes: options.maxBytes + 600_000 });
  expect([larger.tryLock(spell("lock")).release(), map.memoryUsage()]).toEqual([
    true,
    options.maxBytes + 600_000,
  ]);
  larger.dispose();
  expect(entries.map(([key]) => [key, map.get(key)])).toEqual(entries);

  for (const [key] of entries.slice(1)) map.delete(key);
  map.set(spell("new"), entries[1][1], { ttl: Infinity }).dispose();
  expect(openShared(path, options).size).toBe(2);
});

test("a file of version 1 keeps that version while it needs no other, so that the first release can still open it", () => {
  const path = scratchFile(bytesOf("v1/numbers"));
  openShared(path, fixtures[0][1]).set("key", 1).clear().dispose();
  expect(readFileSync(path).readUInt32LE(8)).toBe(1);
});

test("a file of a later version is refused, and is not reset", () => {
  const bytes = bytesOf("v1/numbers");
  bytes.writeUInt32LE(3, 8);
  let crc = ~0;
  for (const byte of bytes.subarray(0, 64)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  bytes.writeInt32LE(~crc, 64);
  expect(() => openShared(scratchFile(bytes), { ...fixtures[0][1], whenUnsound: "reset" })).toThrow(
    coded("ERR_BAD_SNAPSHOT", { message: expect.stringContaining("later release") }),
  );
});
