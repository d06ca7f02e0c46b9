import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Interner, StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile } from "../support/files";
import { isWindows, root } from "../support/process";
import { samples } from "../support/samples";

const bad = coded("ERR_BAD_SNAPSHOT");

/** A snapshot built from the documented format, with zlib's checksum. */
function crafted(kind, count, body, version = 1) {
  const header = Buffer.from("\x89strcell".padEnd(24, "\0"), "latin1");
  header.writeUInt32LE(version, 8);
  header.writeUInt32LE(kind, 12);
  header.writeBigUInt64LE(BigInt(count), 16);
  const content = Buffer.concat([header, Buffer.from(body)]);
  return Buffer.concat([content, gzipSync(content).subarray(-8, -4)]);
}

describe.each(samples)("a snapshot of a $name", ({ name, Type, entries, create }) => {
  test("of version 1 opens whole, and is what is written today", async () => {
    const path = join(root, "test/fixtures/v1", `${name}.strcell`);
    expect([...(await Type.load(path))]).toEqual(entries);
    expect(Buffer.from(create().serialize())).toEqual(readFileSync(path));
    expect(Buffer.from(Type.deserialize(readFileSync(path)).serialize())).toEqual(readFileSync(path));
  });

  test("is refused with any truncation, any changed byte or any byte more", async () => {
    const bytes = create().serialize();
    const accepted = [];
    const attempt = (damaged) => {
      try {
        accepted.push(Type.deserialize(damaged));
      } catch (error) {
        if (error.code !== "ERR_BAD_SNAPSHOT") throw error;
      }
    };
    for (let at = 0; at < bytes.length; at++) {
      attempt(bytes.subarray(0, at));
      for (const flip of [1, 2, 3, 4, 5, 8, 16, 32, 64, 128, 255]) attempt(bytes.with(at, bytes[at] ^ flip));
    }
    attempt(Uint8Array.of(...bytes, 0));
    expect(accepted).toEqual([]);
    for (const size of [0, 10, bytes.length - 1])
      await expect(Type.load(scratchFile(bytes.subarray(0, size)))).rejects.toThrow(bad);
  });

  test("opens only as its own class", () => {
    for (const Other of [StringVec, StringSet, StringMap, Interner].filter((other) => other !== Type)) {
      expect(() => Other.deserialize(create().serialize())).toThrow(`is for ${Type.name}, not ${Other.name}`);
    }
  });
});

test("the format is the documented one, and leaves out what was deleted", () => {
  const map = StringMap.from(
    [
      ["gone", 0],
      ["a", 1],
    ],
    { values: "number" },
  );
  map.delete("gone");
  expect(Buffer.from(map.serialize())).toEqual(crafted(4, 1, [2, 97, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f]));
  expect([...StringVec.deserialize(crafted(2, 3, [0, 1, 0x80, 1, ...Array(127).fill(97)]))]).toEqual([
    null,
    "",
    "a".repeat(127),
  ]);
  expect(StringMap.deserialize(crafted(4, 0, [])).increment("a")).toBe(1);
});

test.each([
  ["invalid UTF-8", StringVec, crafted(1, 1, [2, 0xff])],
  ["invalid UTF-8", StringSet, crafted(3, 1, [4, 0xed, 0xa0, 0x80])],
  ["invalid UTF-8", StringMap, crafted(5, 1, [2, 97, 2, 0x80])],
  ["a key twice", StringSet, crafted(3, 2, [2, 97, 2, 97])],
  ["a key twice", Interner, crafted(6, 2, [1, 1])],
  ["a key twice", StringMap, crafted(5, 2, [1, 1, 1, 1])],
  ["a null", StringVec, crafted(1, 1, [0])],
  ["a null", StringSet, crafted(3, 1, [0])],
  ["malformed size", StringVec, crafted(1, 1, [0x81, 0])],
  ["malformed size", StringVec, crafted(1, 1, Array(12).fill(0xff))],
  ["cut short", StringVec, crafted(1, 2 ** 32 - 2, [1])],
  ["cut short", StringVec, crafted(1, 1, [0xff, 0xff, 0xff, 0xff, 0x0e, 97])],
  ["more entries", StringVec, crafted(1, 2n ** 64n - 1n, [1])],
  ["later release", StringVec, crafted(1, 0, [], 2)],
  ["not a strcell snapshot", StringVec, Buffer.from("some text\n")],
])("a valid checksum does not excuse %s (%#)", (cause, Type, bytes) => {
  expect(() => Type.deserialize(bytes)).toThrow(bad);
  expect(() => Type.deserialize(bytes)).toThrow(cause);
});

test("save writes the content as it was, though that is edited and disposed meanwhile", async () => {
  const entries = Array.from({ length: 200_000 }, (_, i) => [
    `key ${i}`,
    "v".repeat(i === 7 ? 3 << 20 : i % 40),
  ]);
  const map = StringMap.from(entries, { values: "string" });
  const path = scratchFile("old");
  const saving = map.save(path);
  map.set("key 0", "changed").dispose();
  await saving;
  expect(JSON.stringify(await StringMap.load(path)) === JSON.stringify(entries)).toBe(true);
  await expect(map.save(path)).rejects.toThrow(coded("ERR_DISPOSED"));
});

test("a map of JS values says why it cannot be saved or shared", async () => {
  const map = new StringMap();
  for (const call of [() => map.serialize(), () => map.share(), () => map.save(scratchFile(""))]) {
    await expect(async () => call()).rejects.toThrow('{ values: "number" }');
  }
});

test("a process that is killed during save leaves the old file whole", async () => {
  const path = scratchFile(StringVec.from(["old"]).serialize());
  const script = `
    const fs = require("node:fs");
    const { StringVec } = require("strcell");
    process.chdir(require("node:path").dirname(process.argv[1]));
    (function watch() {
      if (fs.readdirSync(".").some((name) => fs.statSync(name).size > 1 << 20)) process.kill(process.pid, "SIGKILL");
      setImmediate(watch);
    })();
    StringVec.from(["x".repeat(1 << 20)]).take(Array(300).fill(0)).save(process.argv[1]);`;
  const ending = await once(spawn(process.execPath, ["-e", script, path], { cwd: root }), "exit");
  expect(ending).toEqual(isWindows ? [1, null] : [null, "SIGKILL"]);
  expect([...(await StringVec.load(path))]).toEqual(["old"]);
});
