import { expect, test } from "vitest";
import { scratchFile } from "./support/files";
import { hasPrlimit, inFreshProcess, runNodeWithin } from "./support/process";

// Values come from malloc and collections from the pool, and neither can use what the other has freed.
test.each(["values", "collections"])("a synchronous loop that drops its %s stays under 300 MB", (input) => {
  const peak = inFreshProcess(
    ({ CompactString, StringVec }, kind, require) => {
      const mebibyte = "x".repeat(1 << 20);
      const source = CompactString.from(mebibyte);
      for (let i = 0; i < 3000; i++)
        kind === "values" ? CompactString.from(mebibyte) : StringVec.from([source]);
      for (let i = 0; i < 10_000_000; i++) CompactString.from(`key-${i}`);
      return require("./bench/dist/measure/memory").peakResident();
    },
    { input },
  );
  expect(peak).toBeLessThan(300e6);
});

test("dropped tables, and the copies that they force, are freed in a synchronous loop", () => {
  const peak = inFreshProcess(({ cstrArray, StringVec }, _, require) => {
    const vec = StringVec.from(Array.from({ length: 50_000 }, (_, i) => `key-${i}`));
    for (let i = 0; i < 1500; i++) cstrArray(vec.set(0, `edit-${i}`));
    for (let i = 0; i < 2_000_000; i++) new StringVec().push("short");
    return require("./bench/dist/measure/memory").peakResident();
  });
  expect(peak).toBeLessThan(300e6);
});

test("a dropped vector is freed even if nothing is allocated after it", () => {
  const { before, after } = inFreshProcess(async ({ StringVec }) => {
    const line = "x".repeat(1 << 24);
    let vec = StringVec.from(Array(12).fill(line));
    const before = process.memoryUsage.rss() + vec.length;
    vec = undefined;
    for (let round = 0; round < 3; round++) {
      globalThis.gc();
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    return { before, after: process.memoryUsage.rss() };
  });
  expect(before - after).toBeGreaterThan(150e6);
});

test.each([200, 3000])(
  "a set of %i-byte strings takes what memoryUsage() says, and gives it back",
  (size) => {
    const { claimed, held, left } = inFreshProcess(
      async ({ StringSet, StringVec }, size, require) => {
        const { settledResident } = require("./bench/dist/measure/memory");
        const before = await settledResident();
        // Another collection grows in step, and stays.
        const [set, other] = [new StringSet(), new StringVec()];
        for (let i = 0; i < 250e6 / size; i++) {
          set.add(String(i).padStart(size, "k"));
          if (i % 8 === 0) other.push("short");
        }
        const resident = async () => (await settledResident()) - before - other.memoryUsage();
        // From Node 22 on, V8 keeps the empty pages of its own heap until it is asked for them.
        globalThis.gc({ type: "major", execution: "sync", flavor: "last-resort" });
        const [claimed, held] = [set.memoryUsage(), await resident()];
        set.dispose();
        await resident();
        return { claimed, held, left: await resident() };
      },
      { input: size, flags: ["--max-semi-space-size=1"] },
    );
    expect(Math.abs(held / claimed - 1)).toBeLessThan(0.1);
    expect(left / held).toBeLessThan(0.1);
  },
);

test("URLs take 100 bytes each, and a thousand edits beside a snapshot add under a fifth", () => {
  const { each, added } = inFreshProcess(
    async ({ StringSet }, _, require) => {
      const { settledResident } = require("./bench/dist/measure/memory");
      const url = (i) => `https://example.com/${String(i).padStart(45, "p")}`;
      const set = new StringSet();
      for (let i = 0; i < 6_000_000; i++) set.add(url(i));
      const before = await settledResident();
      const snapshot = set.clone();
      for (let i = 0; i < 1000; i++) set.delete(url(Math.floor(Math.abs(Math.sin(i)) * 6e6)));
      const added = (await settledResident()) - before;
      return { each: snapshot.memoryUsage() / snapshot.size, added: added / snapshot.memoryUsage() };
    },
    { flags: ["--max-semi-space-size=1"] },
  );
  expect(each).toBeLessThan(100);
  expect(added).toBeLessThan(0.2);
});

test("a worker that attaches to each new snapshot, and drops the last, holds only a few", () => {
  const { live, peak } = inFreshProcess(async ({ StringSet, StringVec }, _, require) => {
    const { once } = require("node:events");
    const attach = `const port = require("node:worker_threads").parentPort;
      port.on("message", (handle) => port.postMessage((globalThis.set = require("strcell").StringSet.attach(handle)).size));`;
    const worker = new (require("node:worker_threads").Worker)(attach, { eval: true });
    const keys = new StringVec();
    for (let i = 0; i < 1_000_000; i++) keys.push(`key-${i}`);
    await once(worker, "online");
    const before = process.memoryUsage.rss();
    let live = 0;
    for (let round = 0; round < 40; round++) {
      const part = keys.slice(round + 1);
      const set = StringSet.from(part);
      const shared = set.share();
      live = set.memoryUsage();
      worker.postMessage(shared.handle);
      await once(worker, "message");
      for (const each of [shared, set, part]) each.dispose();
    }
    await worker.terminate();
    return { live, peak: require("./bench/dist/measure/memory").peakResident() - before };
  });
  expect(peak).toBeLessThan(8 * live);
});

test("a string that is read out keeps at most 1 KiB alive", () => {
  const each = inFreshProcess(({ StringVec }) => {
    const vec = new StringVec();
    for (let i = 0; i < 1_000_000; i++) vec.push(`${i < 500_000 ? "ascii" : "żółć"}-key-number-${i}`);
    globalThis.gc();
    const before = process.memoryUsage().heapUsed;
    const kept = [];
    let index = 0;
    for (const key of vec) if (index++ % 200 === 0) kept.push(key);
    globalThis.gc();
    return (process.memoryUsage().heapUsed - before) / kept.length;
  });
  // The slice itself, and its place in the array, are about 45 bytes more.
  expect(each).toBeLessThan(1024 + 64);
});

const smallKinds = ["StringSet", "StringVec", "Interner", "StringMap"];

test.each(smallKinds)("a small %s takes what memoryUsage() says, and gives it back", (name) => {
  const { claimed, held, onHeap, left } = inFreshProcess(
    async (strcell, name, require) => {
      const { settledResident } = require("./bench/dist/measure/memory");
      const keys = ["read", "write", "admin"];
      const given = name === "StringMap" ? [keys.map((key) => [key, 1]), { values: "number" }] : [keys];
      const all = new Array(500_000).fill(null);
      const [before, heapBefore] = [await settledResident(), process.memoryUsage().heapUsed];
      const resident = async () => ((await settledResident()) - before) / all.length;
      for (let i = 0; i < all.length; i++) all[i] = strcell[name].from(...given);
      const [claimed, held] = [all[0].memoryUsage(), await resident()];
      const onHeap = (process.memoryUsage().heapUsed - heapBefore) / all.length;
      for (const each of all) each.dispose();
      all.fill(null);
      await resident();
      // From Node 22 on, V8 keeps the empty pages of its own heap until it is asked for them.
      globalThis.gc({ type: "major", execution: "sync", flavor: "last-resort" });
      return { claimed, held, onHeap, left: await resident() };
    },
    { input: name, flags: ["--max-semi-space-size=1"] },
  );
  expect(held).toBeLessThan(name === "StringMap" ? 1100 : 800);
  // Some of the rest is the free room in V8's pages.
  expect(Math.abs((held - onHeap) / claimed - 1)).toBeLessThan(0.35);
  // V8 keeps its table of weak references, for the next to use.
  expect(left / held).toBeLessThan(0.4);
});

test.runIf(hasPrlimit).each(["new StringSet(keys)", "new StringVec()", "model.clone()"])(
  "%s without end throws when the system has no more, and works again once some are freed",
  (make) => {
    const script = `
      const { StringSet, StringVec } = require("strcell");
      const keys = ["read", "write", "admin"];
      const model = new StringSet(keys);
      const all = [];
      try {
        for (;;) all.push(${make});
      } catch (error) {
        console.log(error.code, all.length > 100_000);
      }
      while (all.length > 0) all.pop().dispose();
      gc();
      setTimeout(() => console.log([...new StringSet(keys)].join()), 200);`;
    const { status, stdout, stderr } = runNodeWithin(650e6, ["--expose-gc", "-e", script]);
    expect({ status, stdout }, stderr).toEqual({
      status: 0,
      stdout: "ERR_OUT_OF_MEMORY true\nread,write,admin\n",
    });
  },
);

test.runIf(hasPrlimit).each([260e6, 300e6, 340e6, 380e6])(
  "a line that outgrows %i bytes leaves the process room",
  (room) => {
    // While `mremap` moves an array, the kernel counts it twice. So the few highest readings are left out.
    const script = `
    const read = (file, name) => Number(fs.readFileSync("/proc/self/" + file, "latin1").split(name)[1].match(/\\d+/));
    const chunk = Buffer.alloc(1 << 20, "a");
    const sizes = [];
    async function* endless() {
      for (;;) yield (sizes.push(1024 * read("status", "VmData")), chunk);
    }
    require("strcell").StringVec.readLines(endless()).catch(({ code }) =>
      console.log(code, read("limits", "Max data size") - sizes.sort((a, b) => b - a)[10] > 40e6));`;
    expect(runNodeWithin(room, ["-e", script]).stdout).toBe("ERR_OUT_OF_MEMORY true\n");
  },
);

// Until the first copy ends, nothing shows that the rest will be repeats.
test.each(["countLines", "readLines"])(
  "%s of a list given four times peaks within 1.25 times its result and 20 MB",
  (call) => {
    const list = Buffer.from(Array.from({ length: 3e6 }, (_, key) => `${key}\n`).join(""));
    const path = scratchFile(Buffer.concat([list, list, list, list]));
    const { size, result, peak } = inFreshProcess(
      async ({ StringMap, StringSet }, { call, path }, require) => {
        const { peakResident, settledResident } = require("./bench/dist/measure/memory");
        const idle = await settledResident();
        const table = await (call === "countLines" ? StringMap : StringSet)[call](path);
        return { size: table.size, result: table.memoryUsage(), peak: peakResident() - idle };
      },
      { input: { call, path }, env: { STRCELL_THREADS: "2" } },
    );
    expect(size).toBe(3e6);
    expect(peak).toBeLessThan(1.25 * result + 20e6);
  },
);
