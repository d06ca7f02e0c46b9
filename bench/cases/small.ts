// What is paid however little is stored: for each of many tiny collections, and for loading the package.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { StringMap, StringSet, StringVec } from "strcell";
import { interleave, type Sample, timed } from "../measure/interleave";
import { settledResident } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import type { Group, Row } from "../suite/row";

// JS's collections share these strings, and so pay nothing for them. strcell's each hold a copy.
const keys = ["read", "write", "admin"];
const pairs = keys.map((key, index): [string, number] => [key, index]);

const makers = {
  StringSet: () => new StringSet(keys),
  Set: () => new Set(keys),
  StringMap: () => new StringMap(pairs, { values: "number" }),
  Map: () => new Map(pairs),
  StringVec: () => StringVec.from(keys),
  Array: () => Array.from(keys),
};

type Maker = keyof typeof makers;

export async function makeMany(maker: Maker, count: number): Promise<Sample<"each" | "time" | "left">> {
  const make = makers[maker];
  const all = new Array<ReturnType<typeof make> | undefined>(count).fill(undefined);
  const before = await settledResident();
  const [, ms] = await timed(() => {
    for (let index = 0; index < count; index++) all[index] = make();
  });
  const held = (await settledResident()) - before;
  const answer = [...(all[count - 1] ?? [])];
  for (const one of all) if (one !== undefined && "dispose" in one) one.dispose();
  all.fill(undefined);
  const left = (await settledResident()) - before;
  return { answer, costs: { each: held / count, time: (1e6 * ms) / count, left: left / count } };
}

function loadOnce(): Sample<"start" | "load"> {
  const output = execFileSync(process.execPath, [join(__dirname, "../measure/load-time.js")], {
    encoding: "utf8",
  });
  return { answer: null, costs: JSON.parse(output) };
}

export const small: Group = async ({ rounds, scale }) => {
  const count = Math.ceil(500_000 * scale);
  const compare = (ours: Maker, theirs: Maker) =>
    interleave(rounds, {
      ours: () => inOwnProcess(__filename, makeMany, ours, count),
      theirs: () => inOwnProcess(__filename, makeMany, theirs, count),
    });
  const set = await compare("StringSet", "Set");
  const map = await compare("StringMap", "Map");
  const vec = await compare("StringVec", "Array");
  const row = (
    work: string,
    peer: Maker,
    { ours, theirs }: typeof set,
    cost: keyof typeof set.ours,
  ): Row => ({
    work,
    peer: `\`${peer}\``,
    unit: cost === "time" ? "ns" : "B",
    ours: ours[cost],
    theirs: theirs[cost],
  });
  const { node } = await interleave(3 * rounds, { node: loadOnce });
  return {
    small: {
      rows: [
        row("Resident, for each set of three keys", "Set", set, "each"),
        row("Making one", "Set", set, "time"),
        row("Left of each, once all are disposed and dropped", "Set", set, "left"),
        row("Resident, for each map of three numbers", "Map", map, "each"),
        row("Resident, for each list of three", "Array", vec, "each"),
        {
          work: '`require("strcell")`',
          peer: "Node's own start",
          unit: "ms",
          ours: node.load,
          theirs: node.start,
        },
      ],
    },
  };
};
