// A file is replaced whole or not touched, in the order of the calls, and nothing is left beside it.
import { spawn } from "node:child_process";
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

  test.each(Object.keys(writers))("a slow %s gives way to a later write of any kind", async (first) => {
    for (const second of Object.values(writers)) {
      const [path, alone] = [scratchFile("old"), scratchFile("old")];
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

  test("a stalled one holds up no other, by any spelling of the path, and does not undo it", async () => {
    const path = scratchFile("old");
    const spellings = [relative(".", path)];
    if (!isWindows) {
      fs.symlinkSync("file.txt", `${path}.link`);
      fs.symlinkSync(".", `${path}.folder`);
      spellings.push(`${path}.link`, `${path}.folder/file.txt`);
    }
    for (const spelling of spellings) {
      const finish = stalled(path);
      await write(spelling, spelling);
      await finish();
      expect(textOf(path)).toBe(`${spelling}\n`);
    }
  });

  test("one is kept if the later is aborted, or is to another file", async () => {
    const path = scratchFile("old");
    const finish = stalled(path);
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort(new Error("enough")) };
    await expect(write(path, "aborted", options)).rejects.toThrow("enough");
    const other = join(dirname(path), fs.existsSync(path.replace(/txt$/, "TXT")) ? "other" : "file.TXT");
    await write(other, "other");
    await finish();
    expect([textOf(path).includes("stalled"), textOf(other)]).toEqual([true, "other\n"]);
  });

  test("a worker's write has its place in the order", async () => {
    const path = scratchFile("old");
    const finish = stalled(path);
    const code = `require(${entry}).StringVec.from(["worker"]).writeLines(${JSON.stringify(path)})`;
    await once(new Worker(code, { eval: true }), "exit");
    await finish();
    expect(textOf(path)).toBe("worker\n");
  });

  test("a worker that is ended at its rename blocks nobody, and its file is cleared up", async () => {
    const path = scratchFile("old");
    const worker = new Worker(
      `require("node:fs/promises").rename = () => { require("node:worker_threads").parentPort.postMessage(0); for (;;); };
       require(${entry}).StringVec.from(["worker"]).writeLines(${JSON.stringify(path)})`,
      { eval: true },
    );
    await once(worker, "message");
    await write(`${path}.other`, "other");
    expect(beside(path)).toHaveLength(2);
    const waiting = write(path, "waiting");
    await worker.terminate();
    await waiting;
    await write(`${path}.other`, "other");
    expect([textOf(path), beside(path)]).toEqual(["waiting\n", ["file.txt.other"]]);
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
  /** Runs `stop` part way. `named` takes away files with no name, as some file systems do. */
  const script = (path, stop, named) => `
    const promises = require("node:fs/promises"), { open } = promises;
    if (${named}) promises.open = (name, flags, mode) =>
      flags & 0o20000000 ? Promise.reject({ code: "ENOTSUP" }) : open(name, flags, mode);
    require(${entry}).StringVec.from(["x".repeat(1e5)]).writeLines(${JSON.stringify(path)}, { onProgress() { ${stop} } });`;
  const kill = 'process.kill(process.pid, "SIGKILL")';

  test.each([false, true])("leaves nothing after process.exit (named: %s)", (named) => {
    const path = scratchFile("old");
    expect(runNode(["-e", script(path, "process.exit(7)", named)]).status).toBe(7);
    expect([textOf(path), beside(path)]).toEqual(["old", []]);
  });

  test.runIf(isLinux && !isEmulated)(
    "leaves nothing on Linux after a kill or a terminate",
    async ({ skip }) => {
      const path = scratchFile("old");
      const probe = fs.promises.open(dirname(path), 0o20000002 | fs.constants.O_DIRECTORY);
      skip((await probe.then((file) => file.close(), Boolean)) === true, "this file system has no O_TMPFILE");
      expect(runNode(["-e", script(path, kill, false)]).signal).toBe("SIGKILL");
      expect(beside(path)).toEqual([]);
      const stop = 'require("node:worker_threads").parentPort.postMessage(0); for (;;);';
      const worker = new Worker(script(path, stop, false), { eval: true });
      await once(worker, "message");
      await worker.terminate();
      expect([textOf(path), beside(path)]).toEqual(["old", []]);
    },
  );

  test("is cleared up by a later write once its process is gone, and no sooner", async () => {
    const path = scratchFile("old");
    const stop =
      'require("node:fs").writeSync(1, "."); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0)';
    const child = spawn(process.execPath, ["-e", script(path, stop, true)], { cwd: root });
    onTestFinished(() => void child.kill("SIGKILL"));
    await once(child.stdout, "data");
    await write(path, "new");
    expect(beside(path)).toHaveLength(1);
    child.kill("SIGKILL");
    await once(child, "exit");
    await write(path, "new");
    expect(beside(path)).toEqual([]);
  });

  test("from another container is kept until it has been idle for a day", async () => {
    const path = scratchFile("old");
    const space = "0123456789abcdef";
    const kept = { [`.strcell-${space}-999999999-1.tmp`]: 23, ".strcell-notes.tmp": 25 };
    const removed = { [`.strcell-${space}-1-2.tmp`]: 25, [`.strcell-${space}.tmp`]: 25 };
    for (const [name, hours] of Object.entries({ ...kept, ...removed })) {
      const time = new Date(Date.now() - hours * 3600_000);
      fs.writeFileSync(join(dirname(path), name), "");
      fs.utimesSync(join(dirname(path), name), time, time);
    }
    await write(path, "new");
    expect(beside(path).sort()).toEqual(Object.keys(kept));
  });
});

test.runIf(isLinux)("a file that cannot be given a name is copied to one that has", () => {
  const path = scratchFile("old");
  fs.chmodSync(path, 0o640);
  inFreshProcess(
    (s, path, require) => {
      // A file that was opened with O_EXCL as well can never be linked.
      const promises = require("node:fs/promises");
      const { open } = promises;
      promises.open = (name, flags, mode) =>
        open(name, flags & 0o20000000 ? flags | promises.constants.O_EXCL : flags, mode);
      return s.StringVec.from(["abc".repeat(2e5)]).writeLines(path);
    },
    { input: path },
  );
  expect([textOf(path) === `${"abc".repeat(2e5)}\n`, fs.statSync(path).mode & 0o777, beside(path)]).toEqual([
    true,
    0o640,
    [],
  ]);
});

test.each(["stat", "lstat", "realpath", "open", "rename"])(
  "if %s fails, so does the save, and the old file stays",
  (call) => {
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
    expect([code, textOf(path), beside(path)]).toEqual(["EIO", "old", []]);
  },
);

test("on Windows alone, a rename is tried again while the file is held, but not for ever", () => {
  const outcomes = inFreshProcess(
    async (s, path, require) => {
      const promises = require("node:fs/promises");
      const { rename } = promises;
      require("node:timers/promises").setTimeout = async () => {};
      const save = (platform, codes) => {
        Object.defineProperty(process, "platform", { value: platform });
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
        await save("win32", ["EPERM", "EBUSY", "EACCES"]),
        await save("win32", Array(100).fill("EPERM")),
        await save("win32", ["EIO"]),
        await save("darwin", ["EPERM"]),
      ];
    },
    { input: scratchFile("old") },
  );
  expect(outcomes).toEqual(["saved", "EPERM", "EIO", "EPERM"]);
});

const flags = process.allowedNodeEnvironmentFlags;

describe.runIf(flags.has("--allow-addons") && !isWindows)("under Node's permission model", () => {
  const model = flags.has("--permission") ? "--permission" : "--experimental-permission";
  const confined = (granted, code, loader = [packageFolder, root, "/etc/alpine-release"]) => {
    const addon = process.env.STRCELL_PREBUILD ?? root;
    const readable = new Set([...loader, addon, granted].map((path) => path.replace(/\/$/, "")));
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
    const path = fs.realpathSync(scratchFile("old"));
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
