import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { FrozenMap, FrozenSet, Interner, StringMap, StringSet, StringVec } from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFile, scratchFolder } from "../support/files";
import { frozenBytes, frozenFile, numbered, opened } from "../support/frozen";
import { root } from "../support/process";
import { frozenSamples } from "../support/samples";
import { byBytes } from "../support/strings";

const damaged = coded("ERR_BAD_SNAPSHOT");

test.each(frozenSamples)(
  "the fixture $name opens, and is what is written today",
  async ({ name, entries, options }) => {
    const path = join(root, "test/fixtures/frozen-v1", `${name}.frozen`);
    const frozen = opened(path, options ? FrozenMap : FrozenSet);
    await frozen.verify();
    expect([...frozen]).toEqual(entries.toSorted(options ? ([a], [b]) => byBytes(a, b) : byBytes));
    expect(await frozenBytes(entries, options)).toEqual(readFileSync(path));
    expect(await frozenBytes(frozen, options)).toEqual(readFileSync(path));
  },
);

test("the same content gives the same bytes from any source, which is left as it was", async () => {
  const keys = numbered(70_000);
  const expected = await frozenBytes(keys);
  const vec = StringVec.from([...keys, ...keys].reverse());
  const holed = StringSet.from(["gone", ...keys]);
  holed.delete("gone");
  for (const source of [
    vec,
    holed,
    Interner.from(keys),
    new Set(keys),
    Readable.from(keys),
    [Promise.resolve("key0"), ...keys],
  ]) {
    expect((await frozenBytes(source)).equals(expected)).toBe(true);
  }
  expect([vec.length, vec.at(0)]).toEqual([140_000, "key69999"]);

  const map = StringMap.from(
    [
      ["b", 1],
      ["gone", 0.5],
      ["a", 2],
    ],
    { values: "number" },
  );
  map.delete("gone");
  const written = frozenBytes(map, { values: "number" });
  map.set("late", 1).dispose();
  expect(await written).toEqual(
    await frozenBytes(
      [
        ["a", 9],
        ["b", 1],
        ["a", 2],
      ],
      { values: "number" },
    ),
  );
});

test("a write lets the event loop turn, and reports its progress", async () => {
  let turned = false;
  setImmediate(() => (turned = true));
  async function* untilItTurns() {
    for (let i = 0; !turned; i++) yield `key${i}`;
  }
  const reports = [];
  const bytes = await frozenBytes(untilItTurns(), { onProgress: (progress) => reports.push(progress) });
  expect(reports.at(-1)).toEqual({
    bytes: bytes.length,
    totalBytes: bytes.length,
    lines: FrozenSet.fromBytes(bytes).size,
  });
});

test("a write that fails or is aborted, at any stage, leaves the old file", async () => {
  const path = await frozenFile(["old"]);
  const abortedWhen = (source, isTime) => {
    const controller = new AbortController();
    const onProgress = (progress) => isTime(progress) && controller.abort(new Error("enough"));
    const written = FrozenSet.write(path, source, { signal: controller.signal, onProgress });
    onProgress({});
    return written;
  };
  await expect(abortedWhen(numbered(200_000), ({ lines }) => lines > 0)).rejects.toThrow("enough");
  await expect(abortedWhen(StringVec.from(numbered(200_000)), () => true)).rejects.toThrow("enough");
  await expect(abortedWhen(["a"], ({ bytes }) => bytes > 0)).rejects.toThrow("enough");
  for (const source of ["text", ["a", 1], StringVec.from([null], { nullable: true })]) {
    await expect(FrozenSet.write(path, source)).rejects.toEqual(coded("ERR_INVALID_ARG_TYPE"));
  }
  await expect(FrozenSet.write(path, ["\ud800"])).rejects.toEqual(coded("ERR_INVALID_UTF16"));
  await expect(FrozenMap.write(path, [["a", 1]])).rejects.toThrow("options.values");
  await expect(FrozenMap.write(path, [["a", "1"]], { values: "number" })).rejects.toThrow("each value");
  expect([readdirSync(dirname(path)), [...opened(path)]]).toEqual([["file.frozen"], ["old"]]);
  expect([...opened(await frozenFile(["\ud800"], { lossy: true }))]).toEqual(["\ufffd"]);
});

test("damage to any byte, and every truncation, gives an error and never a wrong answer", async () => {
  const entries = numbered(900)
    .sort()
    .map((key) => [key, `value of ${key}`]);
  const bytes = await frozenBytes(entries, { values: "string" });
  const probes = entries.filter((_, rank) => rank % 100 === 0);
  const answersOf = (map) => JSON.stringify(probes.map(([key]) => [key, map.get(key)]));
  let answered = 0;
  for (let at = 0; at < bytes.length; at += at < 200 || at > bytes.length - 50 ? 1 : 13) {
    expect(() => FrozenMap.fromBytes(bytes.subarray(0, at))).toThrow(damaged);
    const flipped = Uint8Array.from(bytes).fill(bytes[at] ^ (1 << (at % 8)), at, at + 1);
    await expect(async () => FrozenMap.fromBytes(flipped).verify()).rejects.toEqual(damaged);
    const answers = await (async () => answersOf(FrozenMap.fromBytes(flipped)))().catch(({ code }) => code);
    expect([JSON.stringify(probes), "ERR_BAD_SNAPSHOT"]).toContain(answers);
  }
  // A page is checked when it is used, and not before.
  const late = FrozenMap.open(scratchFile(Buffer.from(bytes).fill(0, 9000, 9001)));
  for (const [key] of entries) answered += Number(late.has(key));
  expect(answered).toBe(900);
  expect(() => [...late]).toThrow(damaged);
  late.dispose();
});

test("a damaged source adds nothing to a set", async () => {
  const bytes = await frozenBytes(numbered(50_000));
  const set = StringSet.from(["kept"]);
  expect(() =>
    set.addAll(FrozenSet.fromBytes(bytes.fill(0xff, bytes.length - 999, bytes.length - 990))),
  ).toThrow(damaged);
  expect([...set]).toEqual(["kept"]);
});

test("the wrong kind of file names the call to use", async () => {
  const snapshot = scratchFile(StringSet.from(["a"]).serialize());
  const set = await frozenFile(["a"]);
  expect(() => FrozenSet.open(snapshot)).toThrow(/snapshot.*use load/);
  await expect(StringSet.load(set)).rejects.toThrow("FrozenSet.open");
  expect(() => FrozenMap.open(set)).toThrow("use FrozenSet.open");
  for (const content of ["", "text\n"])
    expect(() => FrozenSet.open(scratchFile(content))).toThrow("not a frozen file");
  expect(() => FrozenSet.open(scratchFolder())).toThrow(coded("EISDIR"));
  expect(() => FrozenSet.open(`${set}.missing`)).toThrow(coded("ENOENT"));
  writeFileSync(set, readFileSync(set).fill(2, 8, 9));
  expect(() => FrozenSet.open(set)).toThrow("later release");
});

test("fromBytes keeps a private copy", async () => {
  const bytes = await frozenBytes(["a"]);
  const set = FrozenSet.fromBytes(bytes);
  bytes.fill(0);
  expect([...set]).toEqual(["a"]);
});
