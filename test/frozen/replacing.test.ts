// What happens to a file that is open.
import { once } from "node:events";
import {
  chmodSync,
  linkSync,
  readdirSync,
  readFileSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { inspect } from "node:util";
import { FrozenSet, StringSet } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { frozenBytes, frozenFile, numbered, opened } from "../support/frozen";
import { inFreshProcess, isLinux, isWindows, runNode } from "../support/process";
import { startWorker } from "../support/workers";

test.runIf(isWindows)("Windows keeps an open file as it is, until it is disposed", async () => {
  const path = await frozenFile(["old"]);
  const old = opened(path);
  await expect(FrozenSet.write(path, ["new"])).rejects.toThrow(
    coded("EPERM", { message: expect.stringContaining("dispose its readers") }),
  );
  expect(() => truncateSync(path, 0)).toThrow();
  expect([[...old], readdirSync(dirname(path))]).toEqual([["old"], ["file.frozen"]]);
  old.dispose();
  await FrozenSet.write(path, ["new"]);
  expect([...opened(path)]).toEqual(["new"]);
});

describe.skipIf(isWindows)("an open file", () => {
  const keys = numbered(50_000);

  test("is read on after a write has replaced it", async () => {
    const path = await frozenFile(keys);
    const old = opened(path);
    await FrozenSet.write(path, ["new"]);
    expect([old.hasAll(keys), old.has("new"), [...opened(path)]]).toEqual([true, false, ["new"]]);
  });

  test.runIf(isLinux)("gives back its mappings when it is disposed, or refused", async () => {
    const path = await frozenFile(keys);
    const isMapped = () => readFileSync("/proc/self/maps", "utf8").includes(path);
    const set = FrozenSet.open(path);
    expect(isMapped()).toBe(true);
    set.dispose();
    expect(isMapped()).toBe(false);
    truncateSync(path, 3);
    expect(() => FrozenSet.open(path)).toThrow(coded("ERR_BAD_SNAPSHOT"));
    expect(isMapped()).toBe(false);
  });

  test("is unharmed by a change of its mode or times, a link, or a writer that writes nothing", async () => {
    const path = await frozenFile(keys);
    const [set, original] = [opened(path), readFileSync(path)];
    chmodSync(path, 0o600);
    utimesSync(path, 0, 0);
    linkSync(path, `${path}.link`);
    writeFileSync(path, "", { flag: "r+" });
    truncateSync(path, original.length);
    runNode(["-e", ""]);
    expect([set.hasAll(keys), readFileSync(path).equals(original)]).toEqual([true, true]);
  });

  test.each(
    Object.entries({
      emptied: (path) => truncateSync(path, 0),
      "cut inside a page": (path) => truncateSync(path, 5000),
      "cut by one byte": (path) => truncateSync(path, readFileSync(path).length - 1),
      "copied over with less": async (path) => writeFileSync(path, await frozenBytes(["a"])),
      "copied over with as much": async (path) =>
        writeFileSync(path, await frozenBytes(numbered(50_000, "kez"))),
      "copied over with more": async (path) => writeFileSync(path, await frozenBytes(numbered(90_000))),
      ...(isLinux && {
        "copied over and put back": async (path) => {
          for (const bytes of [await frozenBytes(["a"]), readFileSync(path)]) writeFileSync(path, bytes);
        },
      }),
    }),
  )("is ERR_CORRUPTED for good once it is %s", async (_, change) => {
    const path = await frozenFile(keys);
    const original = readFileSync(path);
    const uses = [
      (set) => set.has("key7"),
      (set) => set.size,
      (set) => set.at(49_999),
      (set) => [...set],
      (set) => set.count({ prefix: "k" }),
      (set) => set.prefixesOf("key123"),
      (set) => set.nearest("key", { limit: 1 }),
      (set) => set.hasEach(keys),
      (set) => StringSet.from(set),
      (set) => set.verify(),
      (set) => frozenFile(set),
    ];
    // Half of them have checked every page already.
    const cases = uses.flatMap((use) => [false, true].map((isWarm) => ({ use, set: opened(path), isWarm })));
    for (const { set, isWarm } of cases) if (isWarm) await set.verify();
    await change(path);
    for (const { use, set } of cases)
      await expect(async () => use(set)).rejects.toEqual(coded("ERR_CORRUPTED"));
    writeFileSync(path, original);
    expect(() => cases[0].set.has("key7")).toThrow(coded("ERR_CORRUPTED"));
    expect(opened(path).has("key7")).toBe(true);
  });

  test("that is patched in its middle is ERR_CORRUPTED once verify has seen that", async () => {
    const path = await frozenFile(keys);
    const set = opened(path);
    await set.verify();
    writeFileSync(path, readFileSync(path).fill(0xff, 20_000, 20_002), { flag: "r+" });
    await expect(set.verify()).rejects.toEqual(coded("ERR_CORRUPTED"));
    expect(() => set.has("key7")).toThrow(coded("ERR_CORRUPTED"));
    expect(inspect(set)).toBe("FrozenSet <ERR_CORRUPTED>");
  });

  // Elsewhere a worker that is paused in a call can miss a version that comes and goes.
  test.runIf(isLinux)(
    "gives workers right answers or an error while it is overwritten again and again",
    async () => {
      const path = await frozenFile(keys);
      const versions = [readFileSync(path), await frozenBytes(numbered(60_000, "kez"))];
      const read = ({ FrozenSet }, path, port) => {
        const outcomes = new Set();
        for (let corrupted = 0; corrupted < 30; ) {
          let set = null;
          try {
            set = FrozenSet.open(path);
            const prefix = set.size === 50_000 ? "key" : "kez";
            for (let i = 0; i < 50_000; i++) outcomes.add(set.has(`${prefix}${i}`));
          } catch ({ code }) {
            if (set) outcomes.add(code);
            if (set) corrupted++;
          }
          set?.dispose();
        }
        port.postMessage([...outcomes].sort());
      };
      let turn = 0;
      const writer = setInterval(() => writeFileSync(path, versions[turn++ % 2]), 5);
      const results = await Promise.all([1, 2].map(() => once(startWorker(read, path), "message")));
      clearInterval(writer);
      expect(results.flat()).toEqual(Array(2).fill(["ERR_CORRUPTED", true]));
    },
  );

  test("leaves other signals to the handler before ours, and to V8", async () => {
    const path = await frozenFile(keys);
    const outcomes = inFreshProcess(
      async ({ FrozenSet }, path, require) => {
        const heard = new Promise((resolve) => process.on("SIGBUS", resolve));
        const set = FrozenSet.open(path);
        const thrown = (call) => (async () => call())().catch((error) => error.code ?? error.name);
        const alive = setInterval(() => {}, 1000);
        process.kill(process.pid, "SIGBUS");
        // A module whose one function loads from past the end of its memory.
        const wasm =
          "0061736d010000000105016000017f030201000503010001070501016600000a0b010900418080042802000b";
        const { f } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(wasm, "hex"))).exports;
        require("node:fs").truncateSync(path, 0);
        const results = [await heard, await thrown(() => set.has("a")), await thrown(f)];
        clearInterval(alive);
        return results;
      },
      { input: path },
    );
    expect(outcomes).toEqual(["SIGBUS", "ERR_CORRUPTED", "RuntimeError"]);
  });

  test("does not hide a fault in someone else's mapping", async () => {
    const script = `
      const [fs, koffi] = [require("node:fs"), require("koffi")];
      const set = require("strcell").FrozenSet.open(process.argv[1]);
      const mmap = koffi.load(null).func("void *mmap(void *, size_t, int, int, int, long)");
      const foreign = mmap(null, 4096, 1, 1, fs.openSync(process.argv[1], "r"), 0);
      fs.truncateSync(process.argv[1], 0);
      koffi.decode(foreign, "int");`;
    const env = { ...process.env, ASAN_OPTIONS: `${process.env.ASAN_OPTIONS}:handle_sigbus=0` };
    expect(runNode(["-e", script, await frozenFile(keys)], { env }).signal).toBe("SIGBUS");
  });
});
