// What it costs to keep the words: resident bytes, the peak on the way, and the collector's time.
import { createReadStream, existsSync } from "node:fs";
import { StringSet, StringVec } from "strcell";
import { fileOf } from "../data/files";
import { freshLines } from "../data/fresh-lines";
import { cachePath } from "../data/paths";
import { interleave, median, type Sample } from "../measure/interleave";
import { peakResident, settledResident } from "../measure/memory";
import { inOwnProcess } from "../measure/own-process";
import type { Group } from "../suite/row";

/** Streams the lines as flat strings, which take less memory than the slices that `split` gives. */
async function eachLine(path: string, visit: (line: string) => unknown): Promise<void> {
  let rest = Buffer.alloc(0);
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 14 })) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = bytes.lastIndexOf(10) + 1;
    for (const batch of freshLines(bytes.subarray(0, end))) for (const line of batch) visit(line);
    rest = bytes.subarray(end);
  }
}

async function filled<Keys extends { add(key: string): unknown }>(keys: Keys, path: string): Promise<Keys> {
  await eachLine(path, (line) => keys.add(line));
  return keys;
}

const loaders = {
  StringVec: (path: string) => StringVec.readLines(path),
  "StringSet.readLines": (path: string) => StringSet.readLines(path),
  StringSet: (path: string) => filled(new StringSet(), path),
  Set: (path: string) => filled(new Set<string>(), path),
  Array: async (path: string) => {
    const lines: string[] = [];
    await eachLine(path, (line) => lines.push(line));
    return lines;
  },
};

type Holder = keyof typeof loaders;

export async function hold(holder: Holder, path: string): Promise<Sample<"each" | "held" | "peak" | "gc">> {
  const before = await settledResident();
  const keys = await loaders[holder](path);
  const peak = peakResident() - before;
  const held = (await settledResident()) - before;
  const pauses = Array.from({ length: 5 }, () => {
    const start = performance.now();
    gc?.();
    return performance.now() - start;
  });
  const count = "size" in keys ? keys.size : keys.length;
  return {
    answer: count,
    costs: { each: held / count, held: held / 1e6, peak: peak / 1e6, gc: median(pauses) },
  };
}

/** The ends of the URLs, which is where they differ. */
async function shortUrls(scale: number): Promise<string> {
  const path = cachePath(`generated-short-URLs-${scale}.txt`);
  if (existsSync(path)) return path;
  const urls = await StringVec.readLines(await fileOf("URLs", scale));
  await StringVec.from(urls.toArray().map((url) => url.slice(-65).padStart(65, "/"))).writeLines(path);
  return path;
}

export const memory: Group = async ({ rounds, scale }) => {
  const words = await fileOf("words", scale);
  const compare = (ours: Holder, theirs: Holder, path = words) =>
    interleave(rounds, {
      ours: () => inOwnProcess(__filename, hold, ours, path),
      theirs: () => inOwnProcess(__filename, hold, theirs, path),
    });
  const list = await compare("StringVec", "Array");
  const set = await compare("StringSet", "Set");
  const urls = await compare("StringSet.readLines", "Set", await shortUrls(scale));
  const of = ({ ours, theirs }: typeof set, cost: "each" | "gc") => ({
    ours: ours[cost],
    theirs: theirs[cost],
  });
  return {
    memory: {
      rows: [
        {
          work: "Resident, for each word in a list",
          peer: "`Array`",
          unit: "B",
          ...of(list, "each"),
          chart: "Memory of a list: Array",
        },
        {
          work: "Resident, for each word in a set",
          peer: "`Set`",
          unit: "B",
          ...of(set, "each"),
          chart: "Memory of a set: Set",
        },
        {
          work: "Resident, for each URL of 65 bytes in a set",
          peer: "`Set`",
          unit: "B",
          ...of(urls, "each"),
        },
        {
          work: "A full GC with the set alive",
          peer: "`Set`",
          unit: "ms",
          ...of(set, "gc"),
          chart: "A full GC with the set alive: Set",
        },
      ],
    },
    peak: {
      columns: ["Once loaded", "Peak"],
      growth: [
        { work: "`StringVec.readLines`", unit: "MB", base: list.ours.held, grown: list.ours.peak },
        { work: "`StringSet`, by `add`", unit: "MB", base: set.ours.held, grown: set.ours.peak },
      ],
    },
  };
};
