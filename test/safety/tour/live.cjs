const { Writable } = require("node:stream");
const { crossed, long, words } = require("./samples.cjs");

module.exports = ({ cstrArray, Interner, StringMap, StringSet, StringVec }) => {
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
};
