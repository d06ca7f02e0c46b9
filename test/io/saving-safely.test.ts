// A file is replaced whole or not touched, in the order of the calls, and nothing is left beside it.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { Worker } from "node:worker_threads";
import { FrozenSet, StringSet, StringVec } from "strcell";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchFile } from "../support/files";
import {
  inFreshProcess,
  isEmulated,
  isLinux,
  isWindows,
  packageFolder,
  root,
  runNode,
} from "../support/process";

const textOf = (path) => fs.readFileSync(path, "utf8");
const beside = (path) => fs.readdirSync(dirname(path)).filter((name) => name !== "file.txt");
const temporaryName = ".file.txt.strcell.tmp";
const write = (path, line, options?) => StringVec.from([line]).writeLines(path, options);
const entry = JSON.stringify(createRequire(import.meta.url).resolve("strcell"));

/** A frozen write whose source waits until it is released. */
function stalled(path) {
  let release: () => void;
  const gate = new Promise<void>((resolve) => {
    release = resolve;
  });
  const done = FrozenSet.write(
    path,
    (async function* () {
      await gate;
      yield "stalled";
    })(),
  );
  return () => {
    release();
    return done;
  };
}

describe("overlapping writes", () => {
  const keys = Array.from({ length: isEmulated ? 20_000 : 100_000 }, (_, i) => `key ${i}`);
  const writers = {
    save: (vec, path) => vec.save(path),
    writeLines: (vec, path) => vec.writeLines(path),
    frozen: (vec, path) => FrozenSet.write(path, vec),
  };

  test.each(Object.keys(writers))("a slow %s is followed by a later write, however quick", async (first) => {
    for (const second of Object.values(writers)) {
      // A frozen write replaces no other kind of file.
      if (second === writers.frozen && first !== "frozen") continue;
      const [path, alone] = [scratchFile(""), scratchFile("")];
      const small = StringVec.from(["last"]);
      await Promise.all([
        writers[first](StringVec.from(keys), path),
        second(small, path),
        second(small, alone),
      ]);
      expect([fs.readFileSync(path).equals(fs.readFileSync(alone)), beside(path)]).toEqual([true, []]);
    }
  });

  test("of many at once, the last that succeeds is kept", async () => {
    const path = scratchFile("old");
    const writes = Array.from({ length: 30 }, (_, i) =>
      write(path, `${i}`, {
        onProgress() {
          if (i > 26) throw new Error("failed");
        },
      }),
    );
    const failed = (await Promise.allSettled(writes)).filter(({ status }) => status === "rejected");
    expect([failed.length, textOf(path), beside(path)]).toEqual([3, "26\n", []]);
  });

  test("a later one waits, by any spelling of the path, and can be aborted meanwhile", async () => {
    const path = scratchFile("");
    const spellings = [relative(".", path)];
    if (!isWindows) {
      fs.symlinkSync("file.txt", `${path}.link`);
      fs.symlinkSync(".", `${path}.folder`);
      spellings.push(`${path}.link`, `${path}.folder/file.txt`);
    }
    for (const spelling of spellings) {
      fs.truncateSync(path);
      const finish = stalled(path);
      const aborted = write(spelling, "aborted", { signal: AbortSignal.timeout(20) });
      const later = write(spelling, spelling);
      await expect(aborted).rejects.toMatchObject({ name: "TimeoutError" });
      await write(`${path}.other`, "not held up");
      expect(textOf(path)).toBe("");
      await Promise.all([finish(), later]);
      expect(textOf(path)).toBe(`${spelling}\n`);
    }
  });

  test("merges by processes and threads at once lose no key", async () => {
    const path = scratchFile("");
    await FrozenSet.write(path, ["first"]);
    const code = (name) => `(async () => {
      const path = ${JSON.stringify(path)};
      for (let i = 0; i < 20; i++) await require(${entry}).FrozenSet.merge(path, [path, ["${name}" + i]]);
    })()`;
    const writers = [
      ...["a", "b"].map((name) => spawn(process.execPath, ["-e", code(name)], { stdio: "ignore" })),
      ...["c", "d"].map((name) => new Worker(code(name), { eval: true })),
    ];
    const codes = await Promise.all(writers.map(async (writer) => (await once(writer, "exit"))[0]));
    expect([codes, FrozenSet.fromBytes(fs.readFileSync(path)).size, beside(path)]).toEqual([
      [0, 0, 0, 0],
      81,
      [],
    ]);
  });

  test("the longest names can be written side by side", async () => {
    const folder = dirname(scratchFile(""));
    const paths = ["a", "b"].map((end) =>
      join(folder, (isWindows ? "x".repeat(99) : `x${"😀".repeat(63)}x`) + end),
    );
    await Promise.all(paths.map((path) => write(path, path)));
    expect(paths.map(textOf)).toEqual(paths.map((path) => `${path}\n`));
  });

  test("a relative path is read at the call", () => {
    const path = scratchFile("old");
    inFreshProcess(
      (s, folder) => {
        process.chdir(folder);
        const writing = s.StringVec.from(["new"]).writeLines("file.txt");
        process.chdir("..");
        return writing;
      },
      { input: dirname(path) },
    );
    expect(textOf(path)).toBe("new\n");
  });

  test.skipIf(isWindows)("an absolute path needs no working directory", () => {
    const contents = inFreshProcess(
      async (s, folder, require) => {
        const { mkdirSync, rmdirSync } = require("node:fs");
        mkdirSync(`${folder}/gone`);
        process.chdir(`${folder}/gone`);
        rmdirSync(`${folder}/gone`);
        const [saved, lines, frozen, merged, shared] = [..."abcde"].map((name) => `${folder}/${name}`);
        await s.StringSet.from(["a"]).save(saved);
        await s.StringSet.from(["a"]).writeLines(lines);
        await s.FrozenSet.writeFromLines(frozen, lines, { tempDir: folder });
        await s.FrozenSet.merge(merged, [frozen]);
        return [
          await s.StringSet.load(saved),
          await s.StringSet.readLines([lines, lines]),
          s.FrozenSet.open(merged),
          [
            ...s.SharedMap.open(shared, { values: "number", maxBytes: 1 << 16 })
              .set("a", 1)
              .keys(),
          ],
        ];
      },
      { input: dirname(scratchFile("old")) },
    );
    expect(contents).toEqual(Array(4).fill(["a"]));
  });
});

describe("an interrupted write", () => {
  /** Runs `stop` part way. */
  const script = (path, stop) =>
    `require(${entry}).StringVec.from(["x".repeat(1e5)]).writeLines(${JSON.stringify(path)}, { onProgress() { ${stop} } });`;
  const hang = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0)";

  test("leaves nothing after process.exit", () => {
    const path = scratchFile("old");
    expect(runNode(["-e", script(path, "process.exit(7)")]).status).toBe(7);
    expect([textOf(path), beside(path)]).toEqual(["old", []]);
  });

  test.each(
    Object.entries({
      async process(path) {
        const child = spawn(process.execPath, [
          "-e",
          script(path, `require("node:fs").writeSync(1, "."); ${hang}`),
        ]);
        onTestFinished(() => void child.kill("SIGKILL"));
        await once(child.stdout, "data");
        return () => child.kill("SIGKILL");
      },
      async worker(path) {
        const stop = `require("node:worker_threads").parentPort.postMessage(0); ${hang}`;
        const worker = new Worker(script(path, stop), { eval: true });
        await once(worker, "message");
        return () => worker.terminate();
      },
    }),
  )("by a %s holds up the next until it is dead, and is then cleared up", async (_, start) => {
    const path = scratchFile("old");
    const kill = await start(path);
    const impatient = write(path, "new", { signal: AbortSignal.timeout(100) });
    await expect(impatient).rejects.toMatchObject({ name: "TimeoutError" });
    expect([textOf(path), beside(path)]).toEqual(["old", [temporaryName]]);
    await Promise.all([write(path, "new"), kill()]);
    expect([textOf(path), beside(path)]).toEqual(["new\n", []]);
  });

  test.skipIf(isWindows)("whose file is taken from it fails, and renames nobody else's", async () => {
    const path = scratchFile("old");
    const temporary = join(dirname(path), temporaryName);
    const onProgress = () => {
      fs.rmSync(temporary);
      fs.writeFileSync(temporary, "half");
    };
    await expect(write(path, "new", { onProgress })).rejects.toThrow("was removed");
    expect([textOf(path), textOf(temporary)]).toEqual(["old", "half"]);
  });
});

test.skipIf(isWindows)("nothing is written through a link at the temporary file's name", async () => {
  const [path, other] = [scratchFile("old"), scratchFile("other")];
  const temporary = join(dirname(path), temporaryName);
  fs.symlinkSync(other, temporary);
  await expect(write(path, "new")).rejects.toMatchObject({
    path,
    message: expect.stringContaining(temporary),
  });
  fs.rmSync(temporary);
  fs.linkSync(other, temporary);
  await write(path, "new");
  expect([textOf(path), textOf(other), beside(path)]).toEqual(["new\n", "other", []]);
});

describe.skipIf(isWindows)("a pipe", () => {
  const fifo = () => {
    const path = `${scratchFile("")}.fifo`;
    spawnSync("mkfifo", [path]);
    return path;
  };
  const long = "x".repeat(1e6);

  test("is written once it has a reader", async () => {
    const path = fifo();
    const [, text] = await Promise.all([write(path, long), fs.promises.readFile(path, "utf8")]);
    expect(text === `${long}\n`).toBe(true);
  });

  test.each([false, true])(
    "honours the signal, and holds up no other file (stalled reader: %s)",
    async (isOpen) => {
      const paths = Array.from({ length: 5 }, fifo);
      for (const path of isOpen ? paths : []) {
        const reader = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
        onTestFinished(() => fs.closeSync(reader));
      }
      const controller = new AbortController();
      const writes = Promise.allSettled(
        paths.map((path) => write(path, long, { signal: controller.signal })),
      );
      for (let i = 0; i < 5; i++) await write(scratchFile(""), "a file");
      controller.abort("enough");
      expect(await writes).toEqual(Array(5).fill({ status: "rejected", reason: "enough" }));
    },
  );
});

test.each(["lstat", "open", "rename"])("if %s fails, so does the save, and the old file stays", (call) => {
  const path = scratchFile("old");
  const code = inFreshProcess(
    (s, { path, call }, require) => {
      require("node:fs/promises")[call] = () =>
        Promise.reject(Object.assign(new Error("EIO"), { code: "EIO" }));
      return s.StringSet.from(["new"])
        .save(path)
        .catch((error) => error.code);
    },
    { input: { path, call } },
  );
  expect([code, textOf(path)]).toEqual(["EIO", "old"]);
});

test("on Windows alone, a rename is tried again while the file is held, but not for ever", () => {
  const outcomes = inFreshProcess(
    async (s, path, require) => {
      const promises = require("node:fs/promises");
      const { rename } = promises;
      globalThis.setTimeout = (resolve) => resolve();
      const save = (codes) => {
        promises.rename = (from, to) =>
          codes.length > 0
            ? Promise.reject(Object.assign(new Error(), { code: codes.shift() }))
            : rename(from, to);
        return s.StringVec.from([])
          .save(path)
          .then(
            () => "saved",
            (error) => error.code,
          );
      };
      return [
        await save(["EPERM", "EBUSY", "EACCES"]),
        await save(Array(100).fill("EPERM")),
        await save(["EIO"]),
      ];
    },
    { input: scratchFile("old") },
  );
  expect(outcomes).toEqual([isWindows ? "saved" : "EPERM", "EPERM", "EIO"]);
});

describe("where a file cannot be locked", () => {
  const withoutLocks = (path, program) =>
    runNode([
      "-e",
      `const { dlopen } = process;
      process.dlopen = (module, ...rest) => {
        dlopen(module, ...rest);
        const all = Object.getOwnPropertyDescriptors(module.exports);
        module.exports = Object.defineProperties({}, { ...all, tryLockFile: { value: () => false, enumerable: true } });
      };
      const { FrozenSet, StringVec } = require(${entry});
      const path = ${JSON.stringify(path)};
      ${program}`,
    ]);

  test.each([[[]], [[temporaryName]]])("a write replaces it whole, beside %j", (others) => {
    const path = scratchFile("old");
    for (const name of others) fs.writeFileSync(join(dirname(path), name), "");
    const { stderr } = withoutLocks(path, 'StringVec.from(["new"]).writeLines(path)');
    expect([textOf(path), beside(path), stderr]).toEqual(["new\n", others, ""]);
  });

  test("a merge beside another writer is refused, and works once that has gone", async () => {
    const path = scratchFile("");
    await FrozenSet.write(path, ["old"]);
    const other = join(dirname(path), temporaryName);
    const merge = () =>
      withoutLocks(
        path,
        'FrozenSet.merge(path, [path, ["new"]]).catch((error) => console.log(error.code, error.message))',
      ).stdout;
    fs.writeFileSync(other, "");
    expect(merge()).toMatch(/^ERR_BUSY .*remove '.*\.file\.txt\.strcell\.tmp'/);
    fs.rmSync(other);
    expect([merge(), beside(path)]).toEqual(["", []]);
    using merged = FrozenSet.open(path);
    expect([...merged]).toEqual(["new", "old"]);
  });
});

const flags = process.allowedNodeEnvironmentFlags;

describe.runIf(flags.has("--allow-addons") && !isWindows)("under Node's permission model", () => {
  const model = flags.has("--permission") ? "--permission" : "--experimental-permission";
  const confined = (granted, code, loader = [packageFolder, root, "/etc/alpine-release"]) => {
    const addon = process.env.STRCELL_PREBUILD ?? root;
    // It may be a link to a folder elsewhere.
    const modules = [fs.realpathSync(join(root, "node_modules"))].filter((path) => !path.startsWith(root));
    const readable = new Set([...loader, ...modules, addon, granted].map((path) => path.replace(/\/$/, "")));
    const reads = [...readable].map((path) => `--allow-fs-read=${path}`);
    return runNode([
      model,
      "--allow-addons",
      ...reads,
      `--allow-fs-write=${granted}`,
      "-e",
      `const s = require(${entry}); ${code}`,
    ]);
  };

  test.runIf(isLinux)("a load that is denied names all that the loader reads", () => {
    const { status, stderr } = confined(scratchFile(""), "", [packageFolder, root]);
    // Only some releases of Node throw when asked whether a file that is not granted exists.
    if (status !== 0) expect(stderr).toMatch(/must be allowed to read .*\/etc\/alpine-release/);
    const noAddons = runNode(["--no-addons", "-e", `require(${entry})`]);
    expect(noAddons.stderr).toMatch(/must be allowed to read .*\/etc\/alpine-release/);
  });

  test("a file that is granted without its folder is not touched", () => {
    const path = fs.realpathSync(scratchFile("old"));
    const { stderr } = confined(path, `s.StringVec.from(["new"]).writeLines(${JSON.stringify(path)})`);
    expect([textOf(path), stderr]).toEqual([
      "old",
      expect.stringContaining("allow reading and writing its folder"),
    ]);
  });

  test("saves work in a granted folder, keep the mode, and warn once if they cannot flush", async () => {
    const path = fs.realpathSync(scratchFile(""));
    fs.chmodSync(path, 0o664);
    const { status, stdout, stderr } = confined(
      dirname(path),
      `const path = ${JSON.stringify(path)}, set = s.StringSet.from(["new"]);
       s.FrozenSet.write(path, set).then(() => set.save(path)).then(async () => {
         const file = await require("node:fs/promises").open(path);
         await file.sync().catch(() => process.stdout.write("refused")).finally(() => file.close());
       });`,
    );
    expect(status, stderr).toBe(0);
    expect([[...(await StringSet.load(path))], fs.statSync(path).mode & 0o777, beside(path)]).toEqual([
      ["new"],
      0o664,
      [],
    ]);
    expect(stderr.split("StrcellWarning").length - 1).toBe(stdout === "refused" ? 1 : 0);
  });
});
