import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import {
  CompactBytes,
  CompactString,
  cstr,
  FrozenMap,
  FrozenSet,
  fixedRecord,
  fixedString,
  Interner,
  MapInPlace,
  StringMap,
  StringSet,
  StringVec,
  TinyStr4,
  TinyStr8,
  TinyStr16,
  TinyStrAuto,
} from "strcell";
import { expect, test } from "vitest";
import { coded } from "../support/errors";
import { scratchFolder } from "../support/files";
import { inFreshProcess } from "../support/process";
import { warningsOf } from "../support/warnings";

const refused = coded("ERR_INVALID_ARG_TYPE");
const someOnly = [
  { except: ["a"] },
  { exclude: new Set("a") },
  { prefix: "b" },
  { filter: () => false },
  { from: "b" },
  { to: "a" },
  { gte: "b" },
  { offset: 1 },
];

test.each([
  ["writeLines", (path, options) => StringVec.from(["a"]).writeLines(path, options)],
  ["save", (path, options) => StringSet.from(["a"]).save(path, options)],
  ["FrozenSet.write", (path, options) => FrozenSet.write(path, ["a"], options)],
  ["FrozenMap.write", (path, options) => FrozenMap.write(path, [], { values: "number", ...options })],
])("%s refuses an option that asks to keep the old file, and keeps it", async (_, write) => {
  const path = join(scratchFolder(), "old");
  writeFileSync(path, "old");
  for (const options of [
    { append: true },
    { apend: 1 },
    { flag: "a" },
    { flags: "wx" },
    { overwrite: false },
    { mode: "a" },
    { truncate: false },
    { errorOnExist: true },
    { replace: false },
    { force: false },
  ])
    await expect(write(path, options)).rejects.toThrow(/is unknown.*a stream/);
  for (const options of someOnly) await expect(write(path, options)).rejects.toThrow("did not ask for");
  expect(readFileSync(path, "utf8")).toBe("old");
  await write(path, { append: false, flags: "w", mode: "0644", force: true, exclude: [], filter: null });
  expect(readFileSync(path, "utf8")).not.toBe("old");
});

test("an unknown filter is an error", async () => {
  const vec = StringVec.from(["a", "b"]);
  expect(() => vec.findAll({ startsWith: "a" })).toThrow("Did you mean 'prefix'?");
  for (const options of someOnly) expect(() => vec.nearest("a", options)).toThrow(refused);
  expect(() => vec.findAll(/a/)).toThrow(refused);
  const path = join(scratchFolder(), "map");
  await FrozenMap.write(path, [["a", 1]], { values: "number" });
  const map = FrozenMap.open(path);
  for (const method of ["keys", "values", "entries", "count"])
    for (const range of [{ suffix: "pt" }, { gt: "a" }, /b/])
      expect(() => map[method](range)).toThrow(refused);
  expect(map.count({ prefix: "a", reverse: true, suffix: undefined })).toBe(1);
  map.dispose();
});

test.each([
  ["readLines", (_, options) => StringSet.readLines(Buffer.from("a\n"), options)],
  ["fromLines", (_, options) => StringVec.fromLines(Buffer.from("a\n"), options)],
  ["writeFromLines", (path, options) => FrozenSet.writeFromLines(path, Buffer.from("a\n"), options)],
  ["load", (path, options) => new StringSet().save(path).then(() => StringSet.load(path, options))],
  ["deserialize", (_, options) => StringSet.deserialize(new StringSet().serialize(), options)],
  ...[StringVec, StringSet, StringMap, Interner].flatMap((Type) =>
    ["from", "fromAsync"].map((name) => [`${Type.name}.${name}`, (_, options) => Type[name]([], options)]),
  ),
])("%s refuses an option that asks for only some entries, and no harmless one", async (_, call) => {
  const path = join(scratchFolder(), "file");
  const attempt = async (options) => call(path, options);
  for (const options of [...someOnly, { limit: 1 }])
    await expect(attempt(options)).rejects.toThrow("did not ask for");
  await attempt({ label: "a", prefix: "", limit: Infinity, start: 0, end: true });
});

test("writeLines says that it cannot leave a path open", async () => {
  const write = () => StringVec.from(["a"]).writeLines(join(scratchFolder(), "lines"), { end: false });
  expect(await warningsOf(write)).toEqual([expect.stringMatching(/options.end.*a stream/)]);
});

test("a filter for clear is an error, and nothing is lost", () => {
  const all = [StringVec, StringSet, Interner].map((Type) => Type.from(["a", "b"]));
  for (const collection of [...all, StringMap.from(Object.entries({ a: 1, b: 2 }))]) {
    for (const options of someOnly) expect(() => collection.clear(options)).toThrow(refused);
    expect([...collection]).toHaveLength(2);
  }
});

test("a constructor names what is not an option, and says that entries are allowed too", () => {
  expect(() => new StringMap({ values: "string", ttl: 5 })).toThrow(/entries, or options.*'ttl'/);
  for (const Type of [StringSet, StringVec, Interner])
    expect(() => new Type({ losy: true })).toThrow(/entries, or .*options.*'losy'.*mean 'lossy'/);
});

test.each([StringMap, StringSet, StringVec, Interner])("new %o takes no source for empty options", (Type) => {
  expect(() => new Type(Promise.resolve([]))).toThrow(/Promise.*await/);
  for (const source of [(async function* () {})(), Readable.from([]), new ReadableStream()])
    expect(() => new Type(source)).toThrow("fromAsync");
  for (const source of [new Date(), new WeakMap(), new ArrayBuffer(1)])
    expect(() => new Type(source)).toThrow(refused);
});

test("options may be empty, or an instance of a class", () => {
  class Settings {
    get values() {
      return "number";
    }
  }
  expect(new StringMap(new Settings()).increment("a")).toBe(1);
  for (const options of [{}, Object.create(null)]) expect(new StringMap(options).size).toBe(0);
});

test("a call refuses a second list or a callback without which its result would be wrong", () => {
  const [set, interner] = [new StringSet(), new Interner()];
  for (const more of [[["b"]], ["b"], [new Set("b")], [["b"], ["c"]]]) {
    expect(() => set.addAll(["a"], ...more)).toThrow(refused);
    expect(() => set.hasAll([], ...more)).toThrow(refused);
    expect(() => interner.internAll(["a"], ...more)).toThrow(refused);
  }
  expect([set.size, interner.size]).toEqual([0, 0]);
  for (const lists of [[["a"]], new Set([["b"]]), new Map([["key", ["c"]]])]) lists.forEach(set.addAll, set);
  expect([...set]).toEqual(["a", "b", "c"]);
  expect(() => StringVec.from(["a"]).counts((word) => word.length)).toThrow(refused);
});

test("any other list, callback or promise that is not used gets a warning", () => {
  const warnings = inFreshProcess(async (s) => {
    const seen = [];
    process.on("warning", ({ message }) => seen.push(message));
    const set = s.StringSet.from(["a"]);
    [set, set].map(set.intersection, set);
    set.union(set, set);
    s.StringVec.from(["a"]).toArray(String);
    s.StringSet.from(["a"], Promise.resolve({}));
    await new Promise(setImmediate);
    return seen.map((message) => /^\w+/.exec(message)[0]);
  });
  expect(warnings).toEqual(["union", "toArray", "options"]);
});

test("only a near name is suggested", () => {
  const suggestion = (name) => {
    try {
      return new StringMap({ [name]: 1 });
    } catch (error) {
      return /mean '(\w+)'/.exec(error.message)?.[1];
    }
  };
  expect(["key", "KEYS", "kyes"].map(suggestion)).toEqual(["keys", "keys", "keys"]);
  for (const name of ["ttl", "onSigned", "max", "a", "", "size"])
    expect(suggestion(name), name).toBeUndefined();
});

test("no method takes options in silence", () => {
  const { silent, tried } = inFreshProcess(
    async (s, folder, require) => {
      const warnings = require(require.resolve("strcell").replace("index.js", "checks/warnings.js"));
      let warned = false;
      warnings.warnOnce = () => (warned = true);
      await s.FrozenSet.write(`${folder}/s`, ["a"]);
      await s.FrozenMap.write(`${folder}/m`, [["a", 1]], { values: "number" });
      const makers = [
        ...[s.StringVec, s.StringSet, s.Interner].map((Type) => () => Type.from(["a"])),
        ...[s.CompactString, s.CompactBytes, s.TinyStr4, s.fixedString(9)].flatMap((Type) => [
          () => Type.from("a"),
          () => Type,
        ]),
        () => s.StringMap.from([["a", 1]], { values: "number" }),
        () => s.FrozenSet.open(`${folder}/s`),
        () => s.FrozenMap.open(`${folder}/m`),
        () => s.B256.random(),
        () => s.B256,
        () => new s.MapInPlace(Buffer.from("a")),
      ];
      const silent = new Set();
      let tried = 0;
      for (const make of makers) {
        for (
          let owner = make();
          owner !== Object.prototype && owner !== Function.prototype;
          owner = Object.getPrototypeOf(owner)
        ) {
          for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
            // The argument after a callback is its `this`.
            if (
              typeof value !== "function" ||
              /^(constructor|forEach|map|filter|save|writeLines|unsafe.*)$/.test(name)
            )
              continue;
            for (const args of [[], ["a"], [0], [["a"]], ["a", 1], [0, "a"], ["a", "a"], [0, 1]]) {
              // An argument too many hides the options, and one too few makes them an argument.
              const takes =
                { set: 2, increment: 2 }[name] ??
                (/^(has|get|add|delete|intern|idOf|from|replace|replaceTruncating)$/.test(name)
                  ? 1
                  : undefined);
              if (name === "equals" ? args.length !== 1 : args.length !== (takes ?? args.length)) continue;
              if (/^(from|truncating|toString|toHex|toBigInt|toCompactString)/.test(name) && args.length > 1)
                continue;
              warned = false;
              try {
                await make()[name](...args, { stray: true });
              } catch {
                continue;
              }
              tried++;
              if (!warned) silent.add(`${name}(${args.length})`);
            }
          }
        }
      }
      return { silent: [...silent], tried };
    },
    { input: scratchFolder() },
  );
  expect(silent).toEqual([]);
  expect(tried).toBeGreaterThan(500);
});

test("unused options are named once, and what forEach, map and filter pass is not", () => {
  const warnings = inFreshProcess(async (s, _, require) => {
    const seen = [];
    process.on("warning", ({ message }) => seen.push(message));
    const [set, map] = [new s.StringSet(), new s.StringMap({ values: "number" })];
    for (const source of [["a"], new Set("a"), new Map([[{ id: 1 }, "a"]]), s.StringVec.from(["a"])])
      for (const call of [set.add.bind(set), set.has.bind(set), s.TinyStr4.from, s.charFrequencies])
        source.forEach(call);
    await require("node:stream")
      .Readable.from(["a"])
      .filter(set.has.bind(set))
      .map(s.TinyStr4.from)
      .map(s.CompactString.from)
      .toArray();
    map.set("a", 1, { ttl: 1 }).set("b", 1, { ttl: 2 }).top(1, { prefix: "a" });
    set.keys({ prefix: "a" });
    s.fixedRecord({}, { endian: "big" });
    await new Promise(setImmediate);
    return seen.map((message) => /^(\w+).*'(\w+)'/.exec(message).slice(1).join());
  });
  expect(warnings).toEqual(["set,ttl", "top,prefix", "keys,prefix", "fixedRecord,endian"]);
});

test("a ttl that is given to a StringMap points to SharedMap", () => {
  const warnings = inFreshProcess(async (s) => {
    const seen = [];
    process.on("warning", ({ message }) => seen.push(message));
    new s.StringMap(null, { values: "number", ttl: 1 }).set("a", 1, { ttl: 1 }).increment("a", 1, { ttl: 1 });
    new s.SharedMap({ values: "number", maxBytes: 1 << 16 }).get("a", { ttl: 1 });
    await new Promise(setImmediate);
    return seen.map((message) => message.endsWith("use a SharedMap."));
  });
  expect(warnings).toEqual([true, true, true, false]);
  expect(() => new StringMap({ ttl: 1 })).toThrow(/use a SharedMap/);
});

test.each(["replace", "replaceTruncating"])("a fixed string's %s refuses the arguments of JS's", (method) => {
  const text = fixedString(8).from("abc");
  for (const replacement of ["b", "", 1, CompactString.from("b"), () => "b"])
    expect(() => text[method]("a", replacement)).toThrow(refused);
  expect(`${text}`).toBe("abc");
  new Set(["x"]).forEach(text[method], text);
  expect(`${text}`).toBe("x");
});

test("toString takes the range that a Buffer's does", () => {
  for (const value of [CompactBytes.from("abcd"), cstr("abcd")])
    for (const args of [
      ["hex", 1],
      ["utf8", 1, 3],
      [undefined, undefined, 2],
      ["utf8", 2, 9],
    ])
      expect(value.toString(...args)).toBe(Buffer.from("abcd").toString(...args));
});

test.each([TinyStr4, TinyStr8, TinyStr16, TinyStrAuto])(
  "a subclass of %o makes its own instances",
  (Type) => {
    class Tag extends Type {}
    const made = [Tag.from("a"), Tag.fromBytes(Buffer.from("a")), Tag.from("A").toAsciiLowerCase()];
    if (Type !== TinyStrAuto) {
      const record = fixedRecord({ tag: Tag });
      made.push(Tag.fromInteger(97), record.decode(record.encode({ tag: "a" })).tag);
    }
    for (const tag of made) expect([tag.constructor, `${tag}`]).toEqual([Tag, "a"]);
    expect(["a"].map(Type.from)[0].constructor).toBe(Type);
  },
);

test.each(["abc", "abc".repeat(20)])("MapInPlace changes no string through a view of %s", (text) => {
  for (const viewOf of [
    (s) => s.asBytes(),
    (s) => s.asCStr(),
    (s) => Buffer.from(s.asBytes().buffer, s.asBytes().byteOffset, 3),
  ]) {
    const string = CompactString.from(text);
    const clone = string.clone();
    const map = new MapInPlace(viewOf(string));
    expect(map.push(map.popChars(2).toUpperCase()).finish()).toBe("AB");
    new MapInPlace(viewOf(string)).finishUnmapped();
    expect([`${string}`, `${clone}`]).toEqual([text, text]);
  }
});

test("so do subclasses of CompactString and CompactBytes", () => {
  class Text extends CompactString {}
  class Data extends CompactBytes {}
  const texts = [
    Text.from("a"),
    Text.from(1),
    Text.withCapacity(99),
    Text.fromUtf8([]),
    Text.fromUtf16([97]),
    Text.join([]),
  ];
  for (const text of texts) expect([text.constructor, text.trim().constructor]).toEqual([Text, Text]);
  for (const data of [Data.from("a"), Data.fromHex("61")]) expect(data.clone().constructor).toBe(Data);
});
