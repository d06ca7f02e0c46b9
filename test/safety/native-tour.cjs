// Valid uses that between them call every function of the addon. spoil-calls.cjs runs each stop many times over, so
// a stop is short, and makes all that it uses. A new native function needs only a stop that reaches it.
const assert = require("node:assert");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Writable } = require("node:stream");

const long = "a string that is too long for a cell,\té🦀";
const words = ["bb", "a", long, "exactly twenty-four long", "a"];
const bytesOf = (text) => new TextEncoder().encode(text);
const fixture = (name) => join(__dirname, `../fixtures/frozen-v1/${name}.frozen`);

/** A stop for each use of each thing. */
const crossed = (makers, uses) => makers.flatMap((make) => uses.map((use) => () => use(make())));

function valueStops(strcell) {
  const { B256, CompactBytes, CompactString, cstr, MapInPlace, TinyStrAuto } = strcell;
  const texts = [() => CompactString.from("a\té🦀"), () => CompactString.from(long)];
  return [
    ...crossed(texts, [
      (text) => [text.capacity, text.hash(), text.charCount, `${text.clone()}`],
      (text) => `${text.push("é").push(text)}`,
      (text) => `${text.insert(1, "é").slice(1, 3)}${text.pop()}${text.remove(0)}`,
      (text) => `${text.reserve(50).shrinkTo(45).truncate(1).tryInline()}${text.moveToHeap()}`,
      (text) => `${text.trimInPlace().centerInPlace("é", 2)}`,
      (text) => `${text.shiftInPlace(1, 2, "é").expandTabsInPlace(2)}`,
      (text) => `${text.replaceAllInPlace("é", "abc").toAsciiUpperCaseInPlace()}`,
      (text) => `${text.retain((char) => char !== "é")}`,
      (text) => [text.indexOf("é", 1), text.lastIndexOf("é"), text.startsWith("a"), text.endsWith("🦀")],
      (text) => [text.compare("a"), text.equals("a"), ...text.lines()],
      (text) => [text.asCStr().address, text.asCStr().toStringLossy()],
      (text) => [strcell.levenshtein(text, "tab", { max: 50 }), strcell.hamming(text, text)],
      (text) => [strcell.charFrequencies(text), strcell.longestCommonSubstring(text, "té")],
    ]),
    ...crossed(
      [...texts, () => bytesOf(long)],
      [(target) => [new MapInPlace(target)].map((map) => map.push(map.popChars(3)).finish())],
    ),
    () => `${CompactString.fromUtf8(bytesOf(long))}${CompactString.fromUtf16([0xd83e, 0xdd80, 97])}`,
    () => [CompactBytes.fromHex("0x00ff").toHex(), B256.fromHex(`0x${"ab".repeat(32)}`).toHex()],
    () => CompactBytes.unsafeFromAddress(cstr`abc`.address),
    () => CompactString.unsafeFromAddress(cstr`abc`.address),
    () => [cstr(long)].map((view) => view.countBytes()),
    () => strcell.cstrArray(["a", long]),
    // Its store is not the first to be made, so that no other call is first seen behind an unsafe one.
    () => [new strcell.StringVec(), strcell.StringVec.unsafeFromAddress(strcell.cstrArray([]).address)],
    () => strcell.hexCodec({ size: 2, toBytes: (same) => same, fromBytes: (same) => same }).fromHex("0x00ff"),
    () => TinyStrAuto.from("more ASCII than fits in one cell").toAsciiTitleCase().isAsciiNumeric(),
  ];
}

function collectionStops({ cstrArray, Interner, StringMap, StringSet, StringVec }) {
  const vec = () => StringVec.from(words, { nullable: true });
  const set = () => StringSet.from(words);
  const mapOf = (values, value) => () =>
    StringMap.from(
      words.map((word) => [word, value]),
      { values },
    );
  const maps = [mapOf("number", 1), mapOf("string", long), mapOf("bytes", Uint8Array.of(0xff))];
  const discard = () => new Writable({ write: (_chunk, _encoding, done) => done() });
  return [
    ...crossed(
      [vec],
      [
        (v) => [...v.push(null).set(0, long).set(1, null), v.pop(), v.at(0), v.cstr(2)],
        (v) => [v.indexOf("a", 1), v.indexOf(null), ...v.findAll({ prefix: "a" })],
        (v) => [v.argsort(), v.sort().binarySearch("a"), v.binarySearch(null), ...v.dedupe()],
        (v) => v.sortAsync(),
        (v) => v.argsortAsync(),
        (v) => v.countsAsync(),
        (v) => [...v.slice(1, 3), ...v.take([2, 0]), v.join(", "), v.nearest("b", { maxDistance: 2 })],
        (v) => [cstrArray(v), v.counts().top(2), [...StringSet.from(v)], new Interner().internAll(v)],
        (v) => v.writeLines(discard(), { onProgress() {} }),
      ],
    ),
    ...crossed(
      [set],
      [
        (s) => [s.has("a"), s.has(long), s.delete("a"), ...s.add("c"), ...StringVec.from(s)],
        (s) => s.unionAsync(vec()),
        (s) => [s.hasEach(words), s.hasEach(vec()), s.isSubsetOf(set())],
        (s) => ["intersection", "difference", "symmetricDifference"].map((op) => [...s[op](set().add("c"))]),
      ],
    ),
    ...crossed([...maps, mapOf(undefined, {})], [(map) => [map.get("a"), map.delete("a"), ...map]]),
    () => maps[0]().set("c", 2).increment("a", 2),
    () => [...new StringSet(null, { keys: "bytes" }).add(Uint8Array.of(0xff, 0))],
    ...crossed(
      [vec, set, ...maps],
      [
        (all) => [all.stats(), all.memoryUsage(), ...all.clone(), all.dispose()],
        (all) => [...all.constructor.deserialize(all.serialize())],
        (all) => [all.share()].map((shared) => [...all.constructor.attach(shared.handle), shared.dispose()]),
      ],
    ),
  ];
}

function sharedStops({ RateLimitStore, SharedMap }) {
  const mapOf = (values, value) => () => {
    const map = new SharedMap({ values, maxBytes: 1 << 16, whenFull: "evict" });
    return [map.set("a", value, { ttl: 60_000 }).set(long, value), value];
  };
  return [
    ...crossed(
      [mapOf("number", 1), mapOf("string", long)],
      [
        ([map, value]) => [
          map.get("a"),
          map.has(long),
          map.compareAndSet("a", value, value),
          map.delete("a"),
          map.dispose(),
        ],
        ([map]) => [map.ttlOf("a"), map.expire("a", 1000), ...map, map.stats(), map.clear().dispose()],
      ],
    ),
    () => mapOf("number", 1)()[0].increment("b", 2, { ttl: 1000 }),
    () => new RateLimitStore(mapOf("number", 1)()[0]).decrement("a"),
    () => mapOf("number", 1)()[0].deleteAll({ prefix: "a" }),
  ];
}

function fileStops({ FrozenMap, FrozenSet, StringMap, StringSet, StringVec }) {
  const lines = bytesOf(`skipped\n# comment\n ÉΣ,İ🦀 \r\n\n${long}\nb,c`);
  const table = bytesOf('a;b\n"x\n""";1.5\n');
  const options = { skipLines: 1, comment: "#", field: 0, separator: ",", trim: true, lowerCase: true };
  const [setBytes, mapBytes] = ["small-set", "string-map"].map((name) => readFileSync(fixture(name)));
  const rankedBytes = readFileSync(fixture("../frozen-v2/ranked-map"));
  writeFileSync("set.strcell", StringSet.from(words).serialize());
  writeFileSync("replaced.frozen", "");
  writeFileSync("large.txt", `${"x".repeat(999)}\n`.repeat(300));
  return [
    () => [...StringVec.fromLines(lines, options)],
    () => [...StringVec.fromLines(Uint8Array.of(0xff, 10, 97), { onInvalid() {} })],
    () => [...StringVec.fromLines(Uint8Array.of(0, 0xd8, 97, 0), { encoding: "utf-16le", onInvalid() {} })],
    async () => [...(await StringSet.readLines(lines))],
    async () => (await StringVec.readLines("large.txt", { dedupe: true, onProgress() {} })).length,
    () => assert.throws(() => StringVec.fromLines(Uint8Array.of(0xff))),
    async () =>
      (await StringVec.readColumns([table], ["b", 0], { format: "csv" })).map((column) => [...column]),
    async () => [...(await StringMap.readLines(table, { format: "csv", field: "a", valueField: 1 }))],
    async () => [...(await StringMap.countLines(table, { format: "csv", valueField: "b" }))],
    () => [...StringVec.fromLines(bytesOf("::1 a b#c"), { format: "hosts" })],
    () => FrozenSet.fromBytes(setBytes).writeLines("lines.txt", { delimiter: "\x7f" }),
    async () => [...(await StringSet.load("set.strcell"))],
    () => FrozenSet.write("replaced.frozen", StringVec.from(words)),
    () => FrozenSet.merge("merged.frozen", [FrozenSet.fromBytes(setBytes), ["b"]], { except: ["a"] }),
    () =>
      FrozenMap.writeFromLines("ranked.frozen", bytesOf("a 1\nb"), {
        valueField: 1,
        values: "number",
        ranked: true,
        onInvalid() {},
      }),
    ...crossed(
      [() => FrozenMap.fromBytes(rankedBytes)],
      [
        (map) => map.top(3, { prefix: "key1" }),
        (map) => [
          map.top(3, { prefix: "kye", maxDistance: 1, transpositions: true }),
          map.count({ prefix: "kex10", maxDistance: 1 }),
        ],
        (map) => [map.longestPrefixOf("key1/a", { separator: "/" }), map.longestSuffixOf("a key1")],
      ],
    ),
    () => StringSet.from(words).longestSuffixOf("c.a", { separator: "." }),
    () => [FrozenSet.open(fixture("small-set"))].map((set) => [set.at(0), set.dispose()]),
    ...crossed(
      [() => FrozenSet.fromBytes(setBytes)],
      [
        (set) => [set.has("a"), set.at(1), set.count({ prefix: "a" }), ...set.keys({ limit: 3 })],
        (set) => [set.prefixesOf(`${set.at(1)}s`), set.nearest("a", { maxDistance: 1 })],
        (set) => set.verify(),
        (set) => [...StringSet.from(set), ...StringVec.from(set)],
      ],
    ),
    ...crossed(
      [() => FrozenMap.fromBytes(mapBytes)],
      [
        (map) => [map.get(map.at(1)), ...map.values({ limit: 2 })],
        (map) => StringMap.fromAsync(map, { values: "string" }),
      ],
    ),
  ];
}

/** For what only another entry point, another addon or the garbage collector calls. */
function directStops(native) {
  const vecOf = (...texts) => {
    const vec = native.vecCreate();
    for (const text of texts) native.vecPush(vec, text);
    return vec;
  };
  const appended = (append) => () => {
    const vec = vecOf();
    append(vec, [Uint8Array.of(0b11), 0]);
    return native.vecJoin(vec, "");
  };
  const raw = (numbers) => new Uint8Array(numbers.buffer);
  const data = bytesOf("a".repeat(30));
  const views = () => raw(Int32Array.of(1, 0x61616161, 0, 0, 29, 0x61616161, 0, 1));
  return [
    // A merge would wait for whichever turn a spoiled call gave it, even its own.
    () => {
      const turns = [native.turnTake("a"), native.turnTake("b")];
      native.turnPath(native.turnBefore(turns[1]));
      for (const turn of turns) native.turnEnd(turn);
    },
    appended((vec, valid) => native.arrowAppend(vec, 2, ...valid, raw(Int32Array.of(0, 1, 30)), false, data)),
    appended((vec, valid) => native.arrowAppendViews(vec, 2, ...valid, views(), Uint32Array.of(0, 30), data)),
    appended((vec, valid) =>
      native.arrowAppendEncoded(vec, Uint32Array.of(1, 0), ...valid, vecOf("a", long)),
    ),
    () => native.arrowWriteOffsets(vecOf("a", long), 0, new Uint32Array(3)),
    () => native.arrowWriteData(vecOf("a", long), 0, 2, bytesOf(`a${long}`), new Uint8Array(1)),
    () => native.cellFromKeccak(new ArrayBuffer(48), 0, data),
    () => {
      const pool = new ArrayBuffer(48);
      return native.cellToChecksum(pool, 0, native.cellFrom(pool, 0, data.subarray(0, 20)), "30");
    },
    () => native.encodeInto("é🦀", new Uint8Array(10), 1),
    () => [native.turnHasEnded(1), native.nameFile(70_000, bytesOf("never-named"))],
    () => [native.lender(), native.sweep()],
  ];
}

/** Writes its files to the working folder. */
exports.tour = (strcell, native) => [
  ...valueStops(strcell),
  ...collectionStops(strcell),
  ...sharedStops(strcell),
  ...fileStops(strcell),
  ...directStops(native),
];
