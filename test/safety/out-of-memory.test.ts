import { spawnSync } from "node:child_process";
import { totalmem } from "node:os";
import { expect, test } from "vitest";
import { canLimitMemory, inFreshProcess, isLinux, root, runNode, runNodeWithin } from "../support/process";

test("the heap guard knows that one character above U+00FF doubles a string", () => {
  const outcomes = inFreshProcess(
    ({ CompactString, StringSet, StringVec }) => {
      const attempt = (work) => {
        try {
          return work().length;
        } catch (error) {
          return error.code;
        }
      };
      const lines = (text) =>
        new StringVec(
          (function* () {
            for (let n = 0; n < 3000; n++) yield n + text;
          })(),
        );
      const wide = lines(`${"a".repeat(9997)}€`);
      return [
        attempt(() => wide.toArray()),
        attempt(() => wide.join()),
        attempt(() => StringSet.from(wide).toJSON()),
        attempt(() => CompactString.from("a").repeat(3e7).push("€").toString()),
        attempt(() => lines("€".repeat(3000)).toArray()),
        attempt(() => lines("a".repeat(9997)).toArray()),
      ];
    },
    { flags: ["--max-old-space-size=64"] },
  );
  expect(outcomes).toEqual([...Array(4).fill("ERR_OUT_OF_MEMORY"), 3000, 3000]);
});

test.each([
  ["s.cstrArray(s.StringSet.from(vec)).count", 400_000],
  ["s.cstrArray(vec[Symbol.iterator]()).count", 400_000],
  ["vec.map((entry) => entry.length).length", 400_000],
  ["vec.map(() => 'same').length", 400_000],
  ["vec.map((entry) => entry)", "ERR_OUT_OF_MEMORY"],
  ["vec.map((entry) => ({ entry }))", "ERR_OUT_OF_MEMORY"],
  ["vec.dedupe((entry) => [entry])", "ERR_OUT_OF_MEMORY"],
  ["s.StringMap.from(offHeap())", "ERR_OUT_OF_MEMORY"],
  ["s.StringMap.fromAsync(offHeap())", "ERR_OUT_OF_MEMORY"],
  ["s.charFrequencies(allCharacters())", "ERR_OUT_OF_MEMORY"],
])("in a small heap, %s gives %s", (call, expected) => {
  const script = `
    const s = require("strcell");
    const vec = new s.StringVec();
    for (let n = 0; n < 400_000; n++) vec.push(n + "x".repeat(60));
    function offHeap() {
      const map = new s.StringMap({ values: "string" });
      for (const entry of vec) map.set(entry, entry);
      return map;
    }
    function allCharacters() {
      const text = s.CompactString.from("");
      for (let point = 0x10000; point < 0x110000; point++) text.push(String.fromCodePoint(point));
      return text;
    }
    (async () => ${call})().catch((error) => error.code).then((result) => console.log(String(result)));`;
  expect(runNode(["--max-old-space-size=24", "-e", script]).stdout).toBe(`${expected}\n`);
});

test("the young generation does not count as room", () => {
  const code = inFreshProcess((_strcell, _input, require) => {
    const source = `require("strcell").StringVec.from(Array(2800).fill("a".repeat(1e4))).join()`;
    const worker = new (require("node:worker_threads").Worker)(source, {
      eval: true,
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: 16 },
    });
    return new Promise((resolve) => worker.on("error", (error) => resolve(error.code)));
  });
  expect(code).toBe("ERR_OUT_OF_MEMORY");
});

// A sanitizer reserves far more address space than any such limit.
const withLimits = test.runIf(isLinux && !process.env.LD_PRELOAD);

function outputUnder(limit, script) {
  const command = ["-c", `ulimit ${limit}; exec "$0" -e "$1"`, process.execPath, script];
  const { status, stdout } = spawnSync("sh", command, { cwd: root, encoding: "utf8" });
  return [status, stdout];
}

test.runIf(canLimitMemory)("many small arrays leave room too", () => {
  const script = `
    require("strcell").StringVec.readColumns(Buffer.from("a,b\\n".repeat(1e5)), Array(1000).fill(0), { format: "csv" })
      .catch((error) => console.log(error.code, Buffer.alloc(32 << 20).length));`;
  // Which allocation meets the limit is chance, so one limit is not enough.
  for (const room of [150e6, 200e6, 350e6, 650e6]) {
    const { status, stdout, stderr } = runNodeWithin(room, ["-e", script]);
    expect([status, stdout], stderr).toEqual([0, "ERR_OUT_OF_MEMORY 33554432\n"]);
  }
});

test.runIf(canLimitMemory)("what dispose gives up is there for the very next allocation", () => {
  // On one core, and at the lowest priority, the thread that frees it runs only when it is waited for.
  const script = `
    const { StringVec } = require("strcell");
    const threads = fs.readdirSync("/proc/self/task").filter((id) => id != process.pid);
    for (const id of threads) os.setPriority(Number(id), 19);
    const text = "x".repeat(4000);
    const filled = () => {
      const vec = new StringVec();
      try { for (;;) vec.push(text); } catch (error) { if (error.code !== "ERR_OUT_OF_MEMORY") throw error; }
      const { length } = vec;
      vec.dispose();
      return length;
    };
    console.log(JSON.stringify([filled(), filled(), filled(), filled()]));`;
  const { stdout, stderr } = runNodeWithin(250e6, ["-e", script], { hasOneCore: true });
  const [first, ...later] = JSON.parse(stdout || stderr);
  expect(first).toBeGreaterThan(20_000);
  for (const length of later) expect(length).toBeGreaterThan(0.75 * first);
});

withLimits.each([
  ["StringVec", "push", 2_000_000],
  ["StringVec", "push", 2_007_000],
  ["StringSet", "add", 1_900_000],
])("under ulimit -v, filling a %s ends in an error, and the process goes on", (type, method, limit) => {
  const script = `
    const strings = new (require("strcell").${type})();
    try { for (let n = 0; ; n++) strings.${method}(n + "x".repeat(400)); }
    catch (error) { console.log(error.code, JSON.stringify(Array(1e5).fill("a")).length); }`;
  expect(outputUnder(`-v ${limit}`, script)).toEqual([0, "ERR_OUT_OF_MEMORY 400001\n"]);
});

const joinOf = (count) =>
  `require("strcell").StringVec.from(Array(${count}).fill("a".repeat(1e4))).join().length`;

test.runIf(process.allowedNodeEnvironmentFlags.has("--max-old-space-size-percentage"))(
  "a heap that is set as a percentage is guarded, and that flag wins",
  () => {
    const memory = Math.min(process.constrainedMemory() || Infinity, totalmem());
    const flag = `--max-old-space-size-percentage=${((100 * 2 ** 26) / memory).toFixed(6)}`;
    const script = `console.log(${joinOf(2000)}); try { ${joinOf(9000)} } catch (error) { console.log(error.code) }`;
    for (const flags of [[flag], [flag, "--max-old-space-size=16"]])
      expect(runNode([...flags, "-e", script]).stdout).toBe("20001999\nERR_OUT_OF_MEMORY\n");
  },
);

test("a worker is guarded by the process's flag, though its own execArgv hides it", () => {
  const code = inFreshProcess(
    (_strcell, source, require) => {
      const worker = new (require("node:worker_threads").Worker)(source, { eval: true, execArgv: [] });
      return new Promise((resolve) => worker.on("error", (error) => resolve(error.code)).on("exit", resolve));
    },
    { flags: ["--max-old-space-size=32"], input: joinOf(3000) },
  );
  expect(code).toBe("ERR_OUT_OF_MEMORY");
});

test("the limit that Bun's node:v8 makes up is not believed", () => {
  const outcome = (setup) =>
    runNode([
      "-p",
      `${setup}; v8.getHeapStatistics = () => ({ heap_size_limit: 1e6 });
      try { ${joinOf(100)} } catch (error) { error.code }`,
    ]).stdout;
  expect([outcome(""), outcome('process.versions.bun = "1.5.0"')]).toEqual([
    "ERR_OUT_OF_MEMORY\n",
    "1000099\n",
  ]);
});
