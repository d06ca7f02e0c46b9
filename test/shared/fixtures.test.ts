// Files of version 1, which every release must open. They are compressed, since most of each is zeros.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile } from "../support/files";
import { root } from "../support/process";
import { openShared } from "../support/shared";

const bytesOf = (name) => gunzipSync(readFileSync(join(root, `test/fixtures/shared-v1/${name}.gz`)));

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
  ["numbers", { values: "number", maxBytes: 1 << 16, ttl: 60_000, whenFull: "evict" }],
  ["strings", { values: "string", maxBytes: 1 << 16, ttl: Infinity, whenFull: "throw" }],
  ["byte-keys-bytes", { keys: "bytes", values: "bytes", maxBytes: 1_000_001 }],
  ["many-shards", { values: "number", maxBytes: 16 << 20 }],
  ["killed-writer", { values: "string", maxBytes: 1 << 20 }, 1],
];

test.each(fixtures)("%s opens whole, and can be edited", (name, options, recoveries = 0) => {
  const path = scratchFile(bytesOf(name));
  const map = openShared(path, options);
  const spell = options.keys ? utf8 : (text) => text;
  const entries = [...texts, "later"].map((text, at) => [spell(text), valueTypes[options.values](at)]);
  expect(map.stats()).toMatchObject({ entries: entries.length, hits: 2, misses: 1, recoveries });
  expect(entries.map(([key]) => [key, map.get(key)])).toEqual(entries);
  expect([...map.keys()].sort()).toEqual(entries.map(([key]) => key).sort());
  expect([map.has(spell("expired")), map.ttlOf(spell(""))]).toEqual([false, Infinity]);
  expect(new Date(Date.now() + map.ttlOf(spell("later"))).toISOString()).toMatch(/^2400-06-15/);

  for (const [key] of entries.slice(1)) map.delete(key);
  map.set(spell("new"), entries[1][1], { ttl: Infinity }).dispose();
  expect(openShared(path, options).size).toBe(2);
});

test("a file of a later version is refused, and is not reset", () => {
  const bytes = bytesOf("numbers");
  bytes.writeUInt32LE(2, 8);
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
