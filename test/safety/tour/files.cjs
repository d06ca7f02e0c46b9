const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { bytesOf, words } = require("./samples.cjs");

module.exports = ({ FrozenMap, FrozenSet, StringVec }, native) => {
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
    // A merge would wait for whichever turn a spoiled call gave it, even its own.
    () => {
      const turns = [native.turnTake("a"), native.turnTake("b")];
      native.turnPath(native.turnBefore(turns[1]));
      for (const turn of turns) native.turnEnd(turn);
    },
    () => [native.turnHasEnded(1), native.nameFile(70_000, bytesOf("never-named"))],
  ];
};
