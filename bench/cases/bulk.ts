// Many strings across the boundary in one call, in either direction.
import { readFileSync } from "node:fs";
import { StringSet, StringVec } from "strcell";
import { fileOf } from "../data/files";
import { freshLines, reordered } from "../data/fresh-lines";
import { interleave, type Sample, spentOn } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import type { Group, Row } from "../suite/row";

function costOf(work: () => unknown): Sample<"ms"> {
  gc?.();
  const start = performance.now();
  const answer = work();
  return { answer, costs: { ms: performance.now() - start } };
}

function totalLength(strings: Iterable<string>): number {
  let total = 0;
  for (const string of strings) total += string.length;
  return total;
}

async function row(
  work: string,
  peer: string,
  rounds: number,
  ours: () => Sample<"ms">,
  theirs: () => Sample<"ms">,
): Promise<Row> {
  const costs = await interleave(rounds, { ours, theirs });
  return { work, peer, unit: "ms", ours: costs.ours.ms, theirs: costs.theirs.ms };
}

export async function readingOut(name: string, path: string, count: number, rounds: number): Promise<Row[]> {
  const vec = (await StringVec.readLines(path)).dedupe().slice(0, count);
  const set = StringSet.from(vec);
  const bytes = Buffer.from(vec.join("\n"));
  const split = (): string[] => bytes.toString().split("\n");
  const beside = (work: string, ours: () => unknown, theirs: () => unknown): Promise<Row> =>
    row(
      `${work}, ${vec.length.toLocaleString("en")} ${name}`,
      "`toString` and `split`",
      rounds,
      () => costOf(ours),
      () => costOf(theirs),
    );
  return [
    await beside(
      "`toArray`",
      () => vec.toArray().length,
      () => split().length,
    ),
    await beside(
      "`for…of` over a vector",
      () => totalLength(vec),
      () => totalLength(split()),
    ),
    await beside(
      "`for…of` over a set",
      () => totalLength(set),
      () => totalLength(split()),
    ),
  ];
}

export async function lookingUp(path: string, rounds: number): Promise<Row[]> {
  const vec = await StringVec.readLines(path);
  const set = StringSet.from(vec);
  const sought = reordered(readFileSync(path), Math.ceil(vec.length / 7));
  const found = (count: (keys: string[]) => number) => (): Sample<"ms"> => {
    let answer = 0;
    const ms = spentOn(freshLines(sought, Infinity, 200_000), (keys) => {
      answer += count(keys);
    });
    return { answer, costs: { ms } };
  };
  const disposed = (collection: StringSet | StringVec): number => {
    const size = "size" in collection ? collection.size : collection.length;
    collection.dispose();
    return size;
  };
  return [
    {
      ...(await row(
        "`hasEach` of 200,000 strings, in the set of words",
        "a loop of `has`",
        rounds,
        found((keys) => set.hasEach(keys).reduce((sum, each) => sum + each, 0)),
        found((keys) => keys.reduce((sum, key) => sum + Number(set.has(key)), 0)),
      )),
    },
    await row(
      "`StringSet.from(vec)` of words",
      "`dedupe`",
      rounds,
      () => costOf(() => disposed(StringSet.from(vec))),
      () => costOf(() => disposed(vec.clone().dedupe())),
    ),
  ];
}

export const bulk: Group = async ({ rounds, scale }) => {
  const rows = inOwnProcess(__filename, lookingUp, await fileOf("words", scale), rounds + 2);
  for (const name of ["words", "ids", "paths"] as const) {
    rows.push(
      ...inOwnProcess(
        __filename,
        readingOut,
        name,
        await fileOf(name, scale),
        Math.round(500_000 * scale),
        rounds + 2,
      ),
    );
  }
  return { bulk: { rows } };
};
