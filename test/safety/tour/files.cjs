const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { bytesOf, words } = require("./samples.cjs");

module.exports = ({ FrozenMap, FrozenSet, StringVec }) => {
  const setBytes = readFileSync(join(__dirname, "../../fixtures/frozen-v1/small-set.frozen"));
  writeFileSync("replaced.frozen", "");
  return [
    () => FrozenSet.write("replaced.frozen", StringVec.from(words)),
    () => FrozenSet.merge("merged.frozen", [FrozenSet.fromBytes(setBytes), ["b"]], { except: ["a"] }),
    () =>
      FrozenMap.writeFromLines("ranked.frozen", bytesOf("a 1\nb"), {
        valueField: 1,
        values: "number",
        ranked: true,
        onInvalid() {},
      }),
  ];
};
