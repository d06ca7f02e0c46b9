const assert = require("node:assert");
const { writeFileSync } = require("node:fs");
const { bytesOf, long } = require("./samples.cjs");

module.exports = ({ FrozenSet, StringMap, StringSet, StringVec }) => {
  const lines = bytesOf(`skipped\n# comment\n ÉΣ,İ🦀 \r\n\n${long}\nb,c`);
  const table = bytesOf('a;b\n"x\n""";1.5\n');
  const options = { skipLines: 1, comment: "#", field: 0, separator: ",", trim: true, lowerCase: true };
  writeFileSync("large.txt", `${"x".repeat(999)}\n`.repeat(300));
  return [
    () => [...StringVec.fromLines(lines, options)],
    () => [...StringVec.fromLines(Uint8Array.of(0xff, 10, 97), { onInvalid() {} })],
    () => [...StringVec.fromLines(Uint8Array.of(0, 0xd8, 97, 0), { encoding: "utf-16le", onInvalid() {} })],
    async () => [...(await StringSet.readLines(lines))],
    async () => (await StringVec.readLines("large.txt", { dedupe: true, onProgress() {} })).length,
    () => {
      // A spoiled call can leave a file there that is not frozen, which a write would refuse to replace.
      writeFileSync("valid.frozen", "");
      return FrozenSet.writeFromLines("valid.frozen", Uint8Array.of(0xff, 10, 97), { onInvalid() {} });
    },
    () => assert.throws(() => StringVec.fromLines(Uint8Array.of(0xff))),
    async () =>
      (await StringVec.readColumns([table], ["b", 0], { format: "csv" })).map((column) => [...column]),
    async () => [...(await StringMap.readLines(table, { format: "csv", field: "a", valueField: 1 }))],
    async () => [...(await StringMap.countLines(table, { format: "csv", valueField: "b" }))],
    () => [...StringVec.fromLines(bytesOf("::1 a b#c"), { format: "hosts" })],
    () => [
      ...StringVec.fromLines(bytesOf('{"a":{"b":"\\n"},"c":1}'), {
        format: "jsonl",
        field: "a.b",
        where: { c: 1 },
      }),
    ],
  ];
};
