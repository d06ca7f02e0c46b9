import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { FrozenMap, FrozenSet, StringMap, StringSet, StringVec } from "strcell";
import { describe, expect, test } from "vitest";
import { coded } from "../support/errors";
import { descriptorsFor, scratchFile, scratchFolder } from "../support/files";
import { frozenBytes, frozenFile, numbered, opened } from "../support/frozen";
import { hasPrlimit, isLinux, root, runNode } from "../support/process";

const tight = { maxMemory: 1 << 16 };
const target = () => join(scratchFolder(), "file.frozen");
const pairs = Array.from({ length: 150_000 }, (_, i) => [
  `key ${(i * 7919) % 100_003} of a list that is long`,
  i,
]);
const table = pairs.map((pair) => pair.join("\t")).join("\n");

test.each([undefined, "number", "string"])(
  "with %s values, the bytes are the same whatever the memory and the source",
  async (values) => {
    const entries = values
      ? pairs.map(([key, i]) => [key, values === "number" ? i : `${i}`])
      : pairs.map(([key]) => key);
    const [Type, live] = values
      ? [FrozenMap, StringMap.from(entries, { values })]
      : [FrozenSet, StringVec.from(entries)];
    const expected = await frozenBytes(entries, { values });
    const lines = { format: "tsv", field: 0, ...(values && { valueField: 1, values }) };
    const path = target();
    const half = table.indexOf("\n", table.length / 2);
    for (const write of [
      () => Type.write(path, entries, { values, ...tight }),
      () => Type.write(path, live, { values, ...tight }),
      () => Type.writeFromLines(path, Buffer.from(table), lines),
      () =>
        Type.writeFromLines(path, [scratchFile(table.slice(0, half)), gzipSync(table.slice(half))], {
          ...lines,
          ...tight,
        }),
    ]) {
      await write();
      expect(readFileSync(path).equals(expected)).toBe(true);
    }
    expect(readdirSync(dirname(path))).toEqual(["file.frozen"]);
  },
);

test("keys of bytes come from hex", async () => {
  const path = target();
  const options = { keys: "bytes", decode: "hex", separator: ":", valueField: 1, values: "number" };
  await FrozenMap.writeFromLines(path, Buffer.from("FF00:1\n00ff:2\n"), options);
  expect([...FrozenMap.fromBytes(readFileSync(path), { keys: "bytes" })]).toEqual([
    [Uint8Array.of(0, 255), 2],
    [Uint8Array.of(255, 0), 1],
  ]);
});

describe("a write that has spilled", () => {
  test.runIf(isLinux)("uses tempDir, and an abort leaves nothing there", async () => {
    const [path, tempDir] = [await frozenFile(["old"]), scratchFolder()];
    const controller = new AbortController();
    const onProgress = () => descriptorsFor(tempDir) > 0 && controller.abort(new Error("enough"));
    const options = { ...tight, tempDir, onProgress, signal: controller.signal };
    await expect(FrozenSet.writeFromLines(path, Buffer.from(table), options)).rejects.toThrow("enough");
    await expect.poll(() => descriptorsFor(tempDir)).toBe(0);
    expect([readdirSync(tempDir), readdirSync(dirname(path)), [...opened(path)]]).toEqual([
      [],
      ["file.frozen"],
      ["old"],
    ]);
  });

  test.runIf(hasPrlimit).each([
    ["a disk that takes no more", "", "EFBIG true\n"],
    ["an exit", "process.exit()", ""],
    ["a kill", "process.kill(process.pid, 9)", ""],
  ])("leaves the old file and no other after %s", async (_, ending, stdout) => {
    const path = await frozenFile(["old"]);
    const script = `
      const onProgress = ({ lines }) => { if (lines > 100_000) { ${ending} } };
      require("strcell").FrozenSet.writeFromLines(process.argv[1], process.argv[2], { maxMemory: 1 << 16, onProgress })
        .catch(({ code, message }) => console.log(code, message.includes("tempDir")));`;
    const args = [
      `--fsize=${ending ? "unlimited" : 200_000}`,
      process.execPath,
      "-e",
      script,
      path,
      scratchFile(table),
    ];
    expect(spawnSync("prlimit", args, { cwd: root, encoding: "utf8" })).toMatchObject({ stdout, stderr: "" });
    expect([readdirSync(dirname(path)), [...opened(path)]]).toEqual([["file.frozen"], ["old"]]);
  });
});

test.each([
  [{ maxMemory: 256 }, coded("ERR_OUT_OF_RANGE")],
  [{ minSize: "1" }, coded("ERR_INVALID_ARG_TYPE")],
  [{ tempDir: "/no/such/folder" }, coded("ENOENT")],
  [{ valueField: 1 }, coded("ERR_INVALID_ARG_TYPE")],
  [{ minsize: 2 }, coded("ERR_INVALID_ARG_TYPE")],
])("%j is refused before any work", async (options, error) => {
  await expect(FrozenSet.writeFromLines(target(), new PassThrough(), options)).rejects.toThrow(error);
});

test("a bad download leaves the good list", async () => {
  const path = await frozenFile(["a.example", "b.example"]);
  const page = Buffer.from("<html>\n\n<h1>502</h1>\n");
  const tooFew = coded("ERR_OUT_OF_RANGE", {
    message: expect.stringMatching(/would have [01] keys?,.*minSize.* 2/),
  });
  const allInvalid = coded("ERR_INVALID_LINE", {
    message: expect.stringMatching(/no line is valid.*line 1/),
  });
  const onInvalid = () => {};
  for (const [write, error] of [
    [() => FrozenSet.write(path, ["a", "a"], { minSize: 2 }), tooFew],
    [() => FrozenMap.write(path, [], { values: "number", minSize: 2 }), tooFew],
    [() => FrozenSet.merge(path, [path], { except: ["a.example"], minSize: 2 }), tooFew],
    [() => FrozenSet.writeFromLines(path, Buffer.alloc(0), { minSize: 2 }), tooFew],
    [() => FrozenSet.writeFromLines(path, page, { format: "hosts", onInvalid }), allInvalid],
    [() => FrozenSet.writeFromLines(path, page, { field: 1, onInvalid }), allInvalid],
    [
      () => FrozenSet.writeFromLines(path, [Buffer.from("c.example"), page], { format: "hosts", onInvalid }),
      allInvalid,
    ],
  ]) {
    await expect(write()).rejects.toThrow(error);
    expect([...FrozenSet.fromBytes(readFileSync(path))]).toEqual(["a.example", "b.example"]);
  }
  await FrozenSet.writeFromLines(path, Buffer.from("<p>\nc.example\nd.example"), {
    format: "hosts",
    onInvalid,
    minSize: 2,
  });
  expect([...opened(path)]).toEqual(["c.example", "d.example"]);
});

test("lines must give half as many keys as the file has, unless minSize says otherwise", async () => {
  const path = await frozenFile(["a", "b", "c"]);
  const write = (text, options?) => FrozenSet.writeFromLines(path, Buffer.from(text), options);
  for (const download of ["", "Forbidden"]) {
    await expect(write(download)).rejects.toThrow(
      coded("ERR_OUT_OF_RANGE", { path, option: "minSize", message: expect.stringContaining("minSize: 0") }),
    );
  }
  await write("d\ne");
  await write("f");
  await write("", { minSize: 0 });
  expect(opened(path).size).toBe(0);
});

test("a write replaces only a file that is absent, empty or frozen", async () => {
  const sound = await frozenBytes(["old"]);
  for (const write of [
    (path) => FrozenSet.write(path, ["new"]),
    (path) => FrozenSet.merge(path, [["new"]]),
    (path) => FrozenSet.writeFromLines(path, Buffer.from("new")),
  ]) {
    for (const path of ["", sound, sound.subarray(0, 20)].map((content) => scratchFile(content))) {
      await write(path);
      expect([...opened(path)]).toEqual(["new"]);
    }
    for (const content of ["a", "a line of a log\n", StringSet.from(["a"]).serialize()]) {
      const path = scratchFile(content);
      await expect(write(path)).rejects.toThrow(coded("EEXIST", { path }));
      expect([readFileSync(path), readdirSync(dirname(path))]).toEqual([Buffer.from(content), ["file.txt"]]);
    }
  }
  const path = target();
  const [, late] = await Promise.allSettled([
    StringVec.from(["a"]).writeLines(path),
    FrozenSet.write(path, []),
  ]);
  expect(late).toMatchObject({ reason: { code: "EEXIST" } });
});

describe("merge", () => {
  const values = "number";

  test("gives the file that a write of the result would, from sources of every kind", () => {
    const key = fc.oneof(
      fc.string({ unit: fc.constantFrom("a", "é"), maxLength: 3 }),
      fc.nat(300).map((n) => `key${n}`),
    );
    const source = fc.tuple(fc.array(fc.tuple(key, fc.nat(999)), { maxLength: 200, size: "max" }), fc.nat(4));
    const forms = [
      (entries) => entries,
      (entries) => Readable.from(entries),
      (entries) => StringMap.from(entries, { values }),
      (entries) => frozenFile(entries, { values }),
      async (entries) => FrozenMap.fromBytes(await frozenBytes(entries, { values, ranked: true })),
    ];
    return fc.assert(
      fc.asyncProperty(fc.array(source, { maxLength: 4 }), fc.array(key), async (sources, except) => {
        const expected = new Map(sources.flatMap(([entries]) => entries));
        for (const gone of except) expected.delete(gone);
        const path = target();
        await FrozenMap.merge(
          path,
          await Promise.all(sources.map(([entries, form]) => forms[form](entries))),
          { values, except },
        );
        expect(readFileSync(path).equals(await frozenBytes(expected, { values }))).toBe(true);
      }),
      { numRuns: 20 },
    );
  });

  test("updates a file in place, with its sources as they were at the call", async () => {
    const keys = numbered(100_000);
    const path = await frozenFile(keys);
    const [added, removed] = [StringSet.from(["new", "key5"]), StringMap.from([["key7", {}]])];
    const merging = FrozenSet.merge(path, [path, added], {
      except: [removed, pathToFileURL(await frozenFile(["key9", "no"]))],
    });
    added.add("late").dispose();
    removed.clear();
    await merging;
    expect(
      readFileSync(path).equals(await frozenBytes([...keys.filter((key) => !/^key[79]$/.test(key)), "new"])),
    ).toBe(true);
  });

  test("takes its types from its sources, and refuses a source of others", async () => {
    const [path, set] = [target(), await frozenFile(["a"])];
    const bytes = await frozenFile([[Uint8Array.of(255), "x"]], { keys: "bytes", values: "string" });
    await FrozenMap.merge(path, [[[Uint8Array.of(1), "y"]], bytes]);
    expect([...FrozenMap.fromBytes(readFileSync(path), { keys: "bytes" }).values()]).toEqual(["y", "x"]);
    for (const [merge, message] of [
      [() => FrozenMap.merge(path, [[["a", 1]]]), /options.values/],
      [() => FrozenMap.merge(path, [bytes], { values }), /sources\[0\] must be a map of number values/],
      [() => FrozenSet.merge(path, [set, bytes]), /sources\[1\] must hold text/],
      [() => FrozenSet.merge(path, [set], { except: bytes }), /options.except must hold text/],
      [() => FrozenSet.merge(path, set), /sources must be an array/],
      [() => FrozenSet.merge(path, [set, 1]), /sources\[1\] must be a collection/],
      [() => FrozenSet.merge(path, [scratchFile("lines\n")]), /not a frozen file/],
    ])
      await expect(merge()).rejects.toThrow(message);
  });

  test("in place starts from the earlier writes to its file, by whatever path", async () => {
    const path = await frozenFile(["old"]);
    async function* slowly(key) {
      await sleep(30);
      yield key;
    }
    const samePath = `${dirname(path)}/./${basename(path)}`;
    await Promise.all([
      FrozenSet.write(samePath, slowly("new")),
      FrozenSet.merge(path, [path, slowly("first")]),
      expect(FrozenSet.merge(path, [path, slowly("refused")], { minSize: 9 })).rejects.toThrow("minSize"),
      FrozenSet.merge(path, [pathToFileURL(path), ["second"]], { except: ["absent"] }),
    ]);
    expect([...opened(path)]).toEqual(["first", "new", "second"]);
  });

  test("in place waits for no write to another file, and can be aborted while it waits", async () => {
    const [path, other] = [await frozenFile(["old"]), await frozenFile([])];
    const stuck = new AbortController();
    const never = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
    const hang = (file) => expect(FrozenSet.write(file, never, { signal: stuck.signal })).rejects.toThrow();
    const writes = [hang(other)];
    await FrozenSet.merge(path, [path, ["new"]]);
    writes.push(hang(path));
    const waiting = FrozenSet.merge(path, [path, ["late"]], { signal: AbortSignal.timeout(30) });
    await expect(waiting).rejects.toMatchObject({ name: "TimeoutError" });
    stuck.abort();
    await Promise.all(writes);
    expect([...opened(path)]).toEqual(["new", "old"]);
  });

  test("of a damaged file fails, and writes nothing", async () => {
    const bytes = await frozenBytes(numbered(50_000));
    const path = target();
    const damaged = FrozenSet.fromBytes(bytes.fill(0xff, bytes.length - 9999, bytes.length - 9990));
    await expect(FrozenSet.merge(path, [damaged, ["a"]])).rejects.toThrow(coded("ERR_BAD_SNAPSHOT"));
    expect(readdirSync(dirname(path))).toEqual([]);
    await expect(FrozenSet.merge(path, [["a"], damaged])).rejects.toThrow(/^sources\[1\] is damaged$/);
    const [file, sound] = [scratchFile(bytes), await frozenFile(["b"])];
    await expect(FrozenSet.merge(path, [file], { except: sound })).rejects.toThrow(
      `sources[0] ('${file}') or options.except ('${sound}') is damaged, and verify tells which`,
    );
  });
});

test("a merge loses no line of a readline.Interface that waits its turn", async () => {
  const path = await frozenFile(["old"]);
  const lines = (keys) => createInterface({ input: Readable.from(keys.map((key) => `${key}\n`)) });
  await FrozenSet.merge(path, [path, lines(numbered(3000, "a")), lines(numbered(3000, "b"))], {
    except: lines(["old"]),
  });
  expect([opened(path).size, opened(path).has("old")]).toEqual([6000, false]);
});

test("a merge names a source that is no frozen file, and refuses a path among the keys to leave out", async () => {
  const [frozen, text, path] = [
    await frozenFile(["a"]),
    scratchFile("a\n".repeat(99)),
    join(scratchFolder(), "out"),
  ];
  await expect(FrozenSet.merge(path, [frozen, text])).rejects.toThrow(`sources[1], '${text}'`);
  await FrozenSet.merge(path, [frozen], { except: [text] });
  await expect(FrozenSet.merge(path, [frozen], { except: [frozen] })).rejects.toThrow(
    coded("ERR_INVALID_ARG_TYPE", { option: "except" }),
  );
});

test("several paths lead where they did at the call", () => {
  const script = `
    const here = ${JSON.stringify(scratchFile("right"))}, { basename, dirname } = require("node:path");
    const { StringVec } = require("strcell");
    process.chdir(dirname(here));
    StringVec.readLines([Buffer.from("first"), basename(here)]).then((vec) => console.log(vec.join()));
    process.chdir(require("node:os").tmpdir());`;
  expect(runNode(["-e", script]).stdout).toBe("first,right\n");
});
