// Keeping a frozen file up to date, and ranking its keys.
import { statSync } from "node:fs";
import { FrozenMap, FrozenSet, StringVec } from "strcell";
import { fileOf } from "../data/files";
import { cachePath } from "../data/paths";
import { Random } from "../data/random";
import { interleave, type Sample, timed } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import { digestOfFile } from "../measure/plain-js";
import type { Group, Row, Settings } from "../suite/row";

const [oldList, newLines, newList, ranked, unranked] = ["old", "lines", "new", "ranked", "unranked"].map(
  (name) => cachePath(`updates.${name}`),
);

export async function byMerging(added: string[], removed: string[]): Promise<Sample<"ms">> {
  const [, ms] = await timed(() => FrozenSet.merge(newList, [oldList, added], { except: removed }));
  return { answer: await digestOfFile(newList), costs: { ms } };
}

/** The list that it replaces may be from a run at a larger scale. */
export async function afresh(): Promise<Sample<"ms">> {
  const [, ms] = await timed(() => FrozenSet.writeFromLines(newList, newLines, { minSize: 0 }));
  return { answer: await digestOfFile(newList), costs: { ms } };
}

async function mergeRow(name: "words" | "URLs", { rounds, scale }: Settings): Promise<Row> {
  const all = await StringVec.readLines(await fileOf(name, scale), { dedupe: true });
  const [count, changes] = [Math.min(all.length, Math.round(3e6 * scale)), Math.ceil(1000 * scale)];
  await FrozenSet.write(oldList, all.slice(changes, count));
  await all.slice(0, count - changes).writeLines(newLines);
  const [added, removed] = [all.slice(0, changes).toArray(), all.slice(count - changes, count).toArray()];
  all.dispose();
  const { ours, theirs } = await interleave(rounds + 2, {
    ours: () => inOwnProcess(__filename, byMerging, added, removed),
    theirs: () => inOwnProcess(__filename, afresh),
  });
  return {
    work: `Merge 2,000 changes into 3 million ${name}`,
    peer: "`writeFromLines`",
    unit: "ms",
    ours: ours.ms,
    theirs: theirs.ms,
  };
}

function typosAndPrefixes(words: FrozenMap<number>, count: number, hasTypo: boolean): string[] {
  const random = new Random(2);
  return Array.from({ length: count }, (_, at) => {
    const letters = [...words.at(random.below(words.size))].slice(0, 1 + (at % 8));
    if (hasTypo) letters[random.below(letters.length)] = random.pick("aeiknorsxz");
    return letters.join("");
  });
}

/** The 99th percentile, in a second pass, since the first maps and checks the pages. */
export function topTen(path: string, count: number, maxDistance: number): Sample<"ms"> {
  const words = FrozenMap.open<number>(path);
  const prefixes = typosAndPrefixes(words, count, maxDistance > 0);
  const ask = (prefix: string): [string, number][] =>
    words.top(10, { prefix, maxDistance, transpositions: true });
  const answer = prefixes.flatMap(ask).reduce((sum, [, uses]) => sum + uses, 0);
  const times = prefixes.map((prefix) => {
    const start = performance.now();
    ask(prefix);
    return performance.now() - start;
  });
  return { answer, costs: { ms: times.sort((a, b) => a - b)[Math.floor(0.99 * times.length)] } };
}

async function topRows({ rounds, scale }: Settings): Promise<Row[]> {
  const words = await StringVec.readLines(await fileOf("words", scale));
  function* withUses(): Generator<[string, number]> {
    let rank = 0;
    // They are shuffled, so this gives them Zipf's law in no order.
    for (const word of words) yield [word, Math.ceil(1e9 / ++rank)];
  }
  await FrozenMap.write(unranked, withUses(), { values: "number" });
  await FrozenMap.merge(ranked, [unranked], { ranked: true });
  const keys = words.dedupe().length;
  words.dispose();
  const rows: Row[] = [];
  for (const [work, maxDistance] of [
    ["The top 10 of a prefix", 0],
    ["The same with one typo", 1],
  ] as const) {
    const side = (path: string) => () =>
      inOwnProcess(__filename, topTen, path, Math.ceil(2000 * scale), maxDistance);
    const { ours, theirs } = await interleave(rounds, { ours: side(ranked), theirs: side(unranked) });
    rows.push({
      work,
      peer: "not `ranked`",
      unit: "ms",
      ours: ours.ms,
      theirs: theirs.ms,
    });
  }
  const [ours, theirs] = [ranked, unranked].map((path) => statSync(path).size / keys);
  return [...rows, { work: "Bytes for each key", peer: "not `ranked`", unit: "B", ours, theirs }];
}

export const frozenUpdates: Group = async (settings) => ({
  "frozen-updates": {
    rows: [await mergeRow("words", settings), await mergeRow("URLs", settings), ...(await topRows(settings))],
  },
});
