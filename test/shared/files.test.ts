// What the file system, and other programs, can do to a shared map's file.
import {
  chmodSync,
  closeSync,
  existsSync,
  lchownSync,
  openSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { SharedMap } from "strcell";
import { describe, expect, test } from "vitest";
import { canRunWithin, startChild } from "../support/children";
import { addonFlags, compile } from "../support/compiler";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { isEmulated, isLinux, isWindows } from "../support/process";
import { counters, openShared, scratchPath, smallest, thrownBy } from "../support/shared";

const isNativeLinux = isLinux && !isEmulated;

/** For each size in turn, says what came of opening `path` and filling it. */
const tryToFill = ({ SharedMap }, { path, sizes }, say) =>
  say(
    sizes.map((maxBytes) => {
      try {
        const map = SharedMap.open(path, { values: "string", maxBytes, whenFull: "evict" });
        for (let i = 0; i < maxBytes / 2000; i++) map.set(`${i}`, "x".repeat(4000));
        return "filled";
      } catch ({ code, message }) {
        return { code, message };
      }
    }),
  );

const noSpace = coded("ERR_CAPACITY", { message: expect.stringContaining("no space for maxBytes") });

test.skipIf(isWindows)("a new file is its owner's alone, and has all its space", () => {
  const path = scratchPath();
  openShared(path, { ...counters, maxBytes: 1_000_001 });
  const { mode, size, blocks } = statSync(path);
  expect([mode & 0o777, size]).toEqual([0o600, 1_000_001]);
  if (isLinux) expect(blocks * 512).toBeGreaterThanOrEqual(size);
});

describe.runIf(process.geteuid?.() === 0 && !isEmulated)("in a folder that all may write to", () => {
  const nobody = 65_534;

  function planted(plant) {
    const path = scratchPath();
    chmodSync(dirname(path), 0o1777);
    plant(path);
    lchownSync(path, nobody, nobody);
    return path;
  }

  test("another user's file is refused, and in another folder it is not", () => {
    const path = planted((at) => writeFileSync(at, "", { mode: 0o666 }));
    expect(() => SharedMap.open(path, counters)).toThrow(coded("EACCES", { path }));
    expect(statSync(path).size).toBe(0);
    chmodSync(dirname(path), 0o770);
    expect(openShared(path, counters).size).toBe(0);
  });

  test("another user's link is refused, even behind one's own", () => {
    const [target, own] = [scratchPath(), scratchPath()];
    const path = planted((at) => symlinkSync(target, at));
    symlinkSync(path, own);
    for (const given of [path, own]) expect(() => SharedMap.open(given, counters)).toThrow(coded("EACCES"));
    expect(existsSync(target)).toBe(false);
  });
});

test.skipIf(isWindows)("one's own link is followed, and a circle of them is an error", () => {
  const path = scratchPath();
  chmodSync(dirname(path), 0o1777);
  symlinkSync("target", path);
  openShared(path, counters).set("key", 1);
  expect(openShared(join(dirname(path), "target")).get("key")).toBe(1);
  symlinkSync("circle", join(dirname(path), "circle"));
  expect(() => SharedMap.open(join(dirname(path), "circle"), counters)).toThrow(coded("ELOOP"));
});

test.each(
  Object.entries({
    deleted: (map) => map.delete("key"),
    "overwritten by a shorter value": (map) => map.set("key", "x".repeat(60)),
    "overwritten by a longer value": (map) => map.set("key", "x".repeat(5000)),
    cleared: (map) => map.clear(),
    "deleted by its prefix": (map) => map.deleteAll({ prefix: "k" }),
    evicted: (map) => Array.from({ length: 3000 }, (_, i) => map.set(`${i}`, "x".repeat(85))),
  }),
)("a secret that is %s is gone from the file", async (_, remove) => {
  const path = scratchPath();
  const map = openShared(path, { values: "string", maxBytes: smallest, whenFull: "evict" });
  map.set("key", "hunter2!".repeat(12));
  expect(readFileSync(path).includes("hunt")).toBe(true);
  await remove(map);
  expect([readFileSync(path).includes("hunt"), readFileSync(path).includes("er2!")]).toEqual([false, false]);
});

test.runIf(isNativeLinux && existsSync("/dev/shm"))(
  "a file in memory may not pass the process's limit",
  async () => {
    const job = ({ SharedMap }, _, say, require) => {
      const { mkdtempSync, rmSync, statSync } = require("node:fs");
      const folder = mkdtempSync("/dev/shm/strcell-test-");
      process.constrainedMemory = () => process.memoryUsage.rss() + (8 << 20);
      const outcomes = [16, 1, 16].map((mebibytes) => {
        try {
          SharedMap.open(`${folder}/map`, { values: "number", maxBytes: mebibytes << 20 });
          return statSync(`${folder}/map`).size;
        } catch ({ code, option }) {
          return `${code} ${option} ${statSync(`${folder}/map`).size}`;
        }
      });
      rmSync(folder, { recursive: true });
      say(outcomes);
    };
    expect(await startChild(job).heard()).toEqual([
      "ERR_CAPACITY maxBytes 0",
      1 << 20,
      "ERR_CAPACITY maxBytes 1048576",
    ]);
  },
);

test("each file has a hash of its own", () => {
  const [one, other] = [1, 2].map(() => {
    const map = openShared(scratchPath(), counters);
    for (let i = 0; i < 100; i++) map.set(`${i}`, i);
    return [...map.keys()];
  });
  expect(one).not.toEqual(other);
});

describe("too little space to make a map or to grow it is an error at once, and leaves the path usable", () => {
  const sizes = [32 << 20, 1 << 20, 32 << 20, 1 << 20];
  const outcomes = [noSpace, "filled", noSpace, "filled"];

  test.skipIf(isWindows)("under a limit on the size of files", async () => {
    const within = ["sh", "-c", 'ulimit -f 4096 && exec "$@"', "sh"];
    const child = startChild(tryToFill, { path: scratchPath(), sizes }, { within });
    expect(await child.heard()).toEqual(outcomes);
  });

  const withDisk = (folder) => [
    ...["unshare", "--user", "--map-root-user", "--mount"],
    ...["sh", "-c", 'mount -t tmpfs -o size=10m tmpfs "$0" && exec "$@"', folder],
  ];

  test.runIf(isNativeLinux)("on a small disk", async ({ skip }) => {
    const path = scratchPath();
    const within = withDisk(dirname(path));
    skip(!canRunWithin(within), "mount namespaces are not allowed");
    expect(await startChild(tryToFill, { path, sizes }, { within }).heard()).toEqual(outcomes);
  });

  test.runIf(isNativeLinux)("but a disk that fills later does no harm", async ({ skip }) => {
    const path = scratchPath();
    const within = withDisk(dirname(path));
    skip(!canRunWithin(within), "mount namespaces are not allowed");
    const job = ({ SharedMap }, path, say, require) => {
      const map = SharedMap.open(path, { values: "string", maxBytes: 8 << 20, whenFull: "evict" });
      try {
        require("node:fs").writeFileSync(`${path}.other`, Buffer.alloc(10 << 20));
      } catch ({ code }) {
        for (let i = 0; i < 4000; i++) map.set(`${i}`, "x".repeat(4000));
        say([code, map.get("3999").length]);
      }
    };
    expect(await startChild(job, path, { within }).heard()).toEqual(["ENOSPC", 4000]);
  });
});

describe.runIf(isNativeLinux)("a file system", () => {
  /** Tries a map in a process where `source` takes the place of some of the C library. */
  function openWith(source) {
    const library = join(scratchFolder(), "system.so");
    const includes = ["errno", "signal", "string", "sys/vfs"]
      .map((name) => `#include <${name}.h>\n`)
      .join("");
    const { status, stderr } = compile(
      ["-xc", "-", "-D_GNU_SOURCE", ...addonFlags, "-o", library],
      includes + source,
    );
    expect(status, stderr).toBe(0);
    const env = { ...process.env, LD_PRELOAD: `${process.env.LD_PRELOAD ?? ""} ${library}` };
    return startChild(tryToFill, { path: scratchPath(), sizes: [1 << 20] }, { env }).heard();
  }

  test.each([
    ["NFS", "0x6969"],
    ["SMB", "0xFE534D42"],
  ])("of the network, %s, is refused", async (_, type) => {
    const source = `int fstatfs64(int file, struct statfs64* out) { memset(out, 0, sizeof *out); out->f_type = ${type}; return 0; }`;
    expect(await openWith(source)).toEqual([
      { code: expect.stringMatching(/^ERR_/), message: expect.stringContaining("network file system") },
    ]);
  });

  test("of 9P, as gVisor calls a local volume, is taken", async () => {
    const source =
      "int fstatfs64(int file, struct statfs64* out) { memset(out, 0, sizeof *out); out->f_type = 0x01021997; return 0; }";
    expect(await openWith(source)).toEqual(["filled"]);
  });

  test.each(["EOPNOTSUPP", "ENOSYS"])("that answers fallocate with %s is filled with zeros", async (code) => {
    expect(await openWith(`int fallocate64() { errno = ${code}; return -1; }`)).toEqual(["filled"]);
  });

  test("whose fallocate starts again at each of a profiler's signals does not hang", async () => {
    const source = `int fallocate64() {
      sigset_t blocked;
      pthread_sigmask(SIG_BLOCK, 0, &blocked);
      errno = sigismember(&blocked, SIGPROF) ? EOPNOTSUPP : EINTR;
      return -1;
    }`;
    expect(await openWith(source)).toEqual(["filled"]);
  });
});

const options = { values: "string", maxBytes: smallest, whenFull: "evict" };
const entries = Array.from({ length: 150 }, (_, i) => [`key${i}`, `value${i}`.repeat(1 + (i % 40))]);

function filled(path) {
  const map = openShared(path, options);
  for (const [key, value] of entries) map.set(key, value);
  return map;
}

function overwrite(path, bytes, at) {
  const file = openSync(path, "r+");
  writeSync(file, bytes, 0, bytes.length, at);
  closeSync(file);
}

const everyCall = [
  (map) => entries.map(([key]) => map.get(key)),
  (map) => [...map],
  (map) => map.stats(),
  (map) => entries.map(([key, value]) => map.set(`${key}+`, value, { ttl: 1e6 })),
  (map) => entries.map(([key]) => map.delete(key)),
  (map) => map.tryLock("lock"),
  (map) => map.clear(),
];

describe("damage to a file in use", () => {
  test("gives errors or wrong answers, and no crash or hang", () => {
    const path = scratchPath();
    filled(path).dispose();
    const whole = readFileSync(path);
    const codes = new Set();
    const garbage = fc.tuple(
      fc.nat(smallest - 64),
      fc.uint8Array({ minLength: 1, maxLength: 64, size: "max" }),
    );
    const property = fc.property(
      fc.array(garbage, { minLength: 1, maxLength: 30, size: "max" }),
      (writes) => {
        overwrite(path, whole, 0);
        const map = SharedMap.open(path, { busyTimeout: 20 });
        for (const [at, bytes] of writes) overwrite(path, bytes, at);
        for (const call of everyCall) {
          const error = thrownBy(() => call(map));
          if (error !== undefined) codes.add(error.code);
        }
        map.dispose();
      },
    );
    fc.assert(property, { numRuns: isEmulated ? 20 : 100 });
    expect(codes).toContain("ERR_CORRUPTED");
    expect(["ERR_CORRUPTED", "ERR_BUSY", "ERR_CAPACITY"]).toEqual(expect.arrayContaining([...codes]));
  });

  // Windows does not cut a file that is mapped.
  test.skipIf(isWindows).each([0, 100, 4096, 20_480])("by a cut to %i bytes gives ERR_CORRUPTED", (size) => {
    const path = scratchPath();
    const map = filled(path);
    truncateSync(path, size);
    // A call that stays within what is left cannot notice, until one has met a page that is gone.
    expect(() => [...map]).toThrow(coded("ERR_CORRUPTED"));
    for (const call of everyCall) expect(() => call(map), `${call}`).toThrow(coded("ERR_CORRUPTED"));
    expect(() => SharedMap.open(path, { ...options, whenUnsound: "reset" })).toThrow(/open elsewhere/);
    map.dispose();
    expect(openShared(path, { ...options, whenUnsound: "reset" }).set("key", "value").size).toBe(1);
  });
});

describe("a file that nobody has open", () => {
  test.each(
    Object.entries({
      "a changed value": (bytes) => bytes.fill("X", bytes.indexOf("value77"), bytes.indexOf("value77") + 1),
      "a changed header": (bytes) => bytes.fill(1, 24, 25),
      "no mark of being whole": (bytes) => bytes.fill(0, 68, 69),
      "a first page of zeros": (bytes) => bytes.fill(0, 0, 4096),
      "its end missing": (bytes) => bytes.subarray(0, -1),
      "an extent that is not there": (bytes) => bytes.fill(2, 72, 73),
    }),
  )("with %s is unsound, until it is reset", (_, damage) => {
    const path = scratchPath();
    filled(path).dispose();
    writeFileSync(path, damage(readFileSync(path)));
    for (const given of [undefined, options, { ...options, whenUnsound: "throw" }]) {
      expect(() => SharedMap.open(path, given)).toThrow(
        coded("ERR_CORRUPTED", { message: expect.stringContaining('whenUnsound: "reset"') }),
      );
    }
    const map = openShared(path, { ...options, whenUnsound: "reset" }).set("key", "value");
    map.dispose();
    expect([...openShared(path, { ...options, whenUnsound: "reset" })]).toEqual([["key", "value"]]);
  });

  test.each([
    [{}, { ttl: 5000, whenFull: "evict" }],
    [
      { ttl: Infinity, whenFull: "throw" },
      { ttl: Infinity, whenFull: "throw" },
    ],
  ])("is reset with %o to a map of %o", (given, expected) => {
    const path = scratchPath();
    openShared(path, { ...counters, ttl: 5000, whenFull: "evict" }).dispose();
    truncateSync(path, 8192);
    openShared(path, { ...counters, ...given, whenUnsound: "reset" }).dispose();
    const map = openShared(path).set("key", 1);
    const ttl = Math.ceil(map.ttlOf("key") / 5000) * 5000;
    const refusal = thrownBy(() => Array.from({ length: 2000 }, (_, i) => map.increment(`${i}`)));
    expect({ ttl, whenFull: refusal ? "throw" : "evict" }).toEqual(expected);
  });

  test.each([
    [1024, smallest],
    [32_768, smallest + 1],
  ])("that starts with %i zeros and has %i bytes is someone's data, and is not reset", (zeros, size) => {
    const [path, image] = [scratchPath(), Buffer.alloc(size, 7).fill(0, 0, zeros)];
    writeFileSync(path, image);
    expect(() => SharedMap.open(path, { ...options, whenUnsound: "reset" })).toThrow(
      coded("ERR_BAD_SNAPSHOT"),
    );
    expect(readFileSync(path).equals(image)).toBe(true);
  });

  test("with pages of different ages has whole entries, or is unsound", () => {
    const path = scratchPath();
    filled(path).dispose();
    const older = readFileSync(path);
    const map = openShared(path);
    for (const [key, value] of entries) map.set(key, value.toUpperCase());
    map.dispose();
    const newer = readFileSync(path);
    const written = new Set(entries.flatMap(([key, value]) => [key + value, key + value.toUpperCase()]));
    let refusals = 0;
    for (let page = 0; page < smallest; page += 4096) {
      overwrite(path, newer, 0);
      overwrite(path, older.subarray(page, page + 4096), page);
      let mixed: SharedMap | undefined;
      const error = thrownBy(() => {
        mixed = SharedMap.open(path);
      });
      if (mixed === undefined) {
        expect(error).toEqual(coded("ERR_CORRUPTED"));
        refusals++;
      } else {
        expect([...mixed].filter(([key, value]) => !written.has(key + value))).toEqual([]);
        mixed.dispose();
      }
    }
    expect(refusals).toBeGreaterThan(0);
  });
});

test.skipIf(isWindows)(
  "clear mends a file whose shards have been written over, apart from their locks",
  () => {
    const path = join(scratchFolder(), "map");
    const map = SharedMap.open(path, { values: "number", maxBytes: 1 << 16 }).set("a", 1);
    const file = openSync(path, "r+");
    const pastTheLock = 256 + 8;
    const junk = Buffer.alloc((1 << 16) - pastTheLock, 0x55);
    writeSync(file, junk, 0, junk.length, pastTheLock);
    closeSync(file);
    expect(() => map.get("a")).toThrow(coded("ERR_CORRUPTED"));
    map.clear().set("b", 2);
    expect([...map]).toEqual([["b", 2]]);
    map.dispose();
  },
);
