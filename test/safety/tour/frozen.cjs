const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { crossed, words } = require("./samples.cjs");

module.exports = ({ FrozenMap, FrozenSet, StringMap, StringSet, StringVec }) => {
  const fixture = (name) => join(__dirname, `../../fixtures/frozen-v1/${name}.frozen`);
  const [setBytes, mapBytes] = ["small-set", "string-map"].map((name) => readFileSync(fixture(name)));
  const rankedBytes = readFileSync(fixture("../frozen-v2/ranked-map"));
  writeFileSync("set.strcell", StringSet.from(words).serialize());
  return [
    () => FrozenSet.fromBytes(setBytes).writeLines("lines.txt", { delimiter: "\x7f" }),
    async () => [...(await StringSet.load("set.strcell"))],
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
};
