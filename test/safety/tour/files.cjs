const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { bytesOf, words } = require("./samples.cjs");

module.exports = ({ FrozenMap, FrozenSet, StringVec }) => {
  const setBytes = readFileSync(join(__dirname, "../../fixtures/frozen-v1/small-set.frozen"));
  // A spoiled call can leave a file that is not frozen, which the next write would refuse.
  const emptied = () => {
    writeFileSync("replaced.frozen", "");
    return "replaced.frozen";
  };
  return [
    () => FrozenSet.write(emptied(), StringVec.from(words)),
    () => FrozenSet.merge(emptied(), [FrozenSet.fromBytes(setBytes), ["b"]], { except: ["a"] }),
    () =>
      FrozenMap.writeFromLines(emptied(), bytesOf("a 1\nb"), {
        valueField: 1,
        values: "number",
        ranked: true,
        onInvalid() {},
      }),
  ];
};
