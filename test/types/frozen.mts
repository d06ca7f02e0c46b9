import { FrozenMap, FrozenSet, StringMap, type StringSet } from "strcell";

const set: ReadonlySet<string> = FrozenSet.open("set");
const map: ReadonlyMap<string, number> = FrozenMap.open<number>("map");
const shared: StringSet = FrozenSet.open("set").intersection(set);

await FrozenMap.write("map", map, { values: "number" });
await FrozenMap.write("map", StringMap.from([], { values: "string" }), { values: "string" });
await FrozenMap.write("map", [["key", Uint8Array.of(1)]], { values: "bytes" });
await FrozenSet.write("set", shared);
// @ts-expect-error: the values are not numbers
await FrozenMap.write("map", [["key", "text"]], { values: "number" });
// @ts-expect-error: it is opened, not constructed
new FrozenSet();

export const hexPairs: [string, string][] = FrozenMap.open<Uint8Array>("").toJSON();
export const widened: FrozenMap = FrozenMap.open<number>("");
