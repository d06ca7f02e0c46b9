// How time grows with the input, and what the inputs that break other sorts cost.
import { CompactString, longestCommonSubstring, StringVec } from "strcell";
import { fileOf } from "../data/files";
import { Random } from "../data/random";
import { interleave, type Sample, timed } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import type { Group, GrowthRow } from "../suite/row";

type Job = () => unknown;

const range = (length: number): Uint32Array => new Uint32Array(length).map((_, index) => index);

function mainJobOn(keys: StringVec): Job {
  // A vector of its own, so that no copy on write is timed.
  const [first, second] = [keys.take(range(keys.length)), keys.take(range(keys.length))];
  return () => [first.dedupe(), second.sort()];
}

function editOf(unit: string, edit: (text: CompactString) => unknown): (path: string, share: number) => Job {
  return (_, share) => {
    const text = CompactString.from(unit).repeat(Math.ceil((20e6 * share) / unit.length));
    return () => edit(text);
  };
}

/** Each prepares a job on the words in `path`, or on a `share` of its full size. */
const jobs: Record<string, (path: string, share: number) => Job | Promise<Job>> = {
  "Load, dedupe and sort words": (path) => () => StringVec.readLines(path, { dedupe: true, sort: true }),
  "`dedupe` and `sort` of sorted words": async (path) => mainJobOn((await StringVec.readLines(path)).sort()),
  "The same, reversed": async (path) => {
    const words = (await StringVec.readLines(path)).sort();
    return mainJobOn(words.take(range(words.length).reverse()));
  },
  "The same, all equal": async (path) => {
    const words = await StringVec.readLines(path);
    return mainJobOn(words.take(new Uint32Array(words.length)));
  },
  "The same, 500 strings that share a 1 MB prefix": (_, share) => {
    const random = new Random(1);
    const prefix = "x".repeat(1e6);
    return mainJobOn(
      StringVec.from(Array.from({ length: Math.ceil(500 * share) }, () => prefix + random.hex(8))),
    );
  },
  "`replaceAllInPlace` on 20 MB": editOf("one-two ", (text) => text.replaceAllInPlace("-", "::")),
  "`expandTabsInPlace` on 20 MB": editOf("one\ttwo ", (text) => text.expandTabsInPlace(4)),
  "A million calls of `push`": (_, share) => () => {
    const text = CompactString.from("");
    for (let count = 0; count < 1e6 * share; count++) text.push("word ");
  },
  "`longestCommonSubstring` of 1 MB each": (_, share) => {
    const random = new Random(1);
    const [a, b] = [random.hex(1e6 * share), random.hex(1e6 * share)];
    return () => longestCommonSubstring(a, b);
  },
};

export async function runJob(work: string, path: string, share: number): Promise<Sample<"ms">> {
  const [, ms] = await timed(await jobs[work](path, share));
  return { answer: undefined, costs: { ms } };
}

export const scaling: Group = async ({ rounds, scale }) => {
  const [tenth, whole] = [await fileOf("words", scale / 10), await fileOf("words", scale)];
  const growth: GrowthRow[] = [];
  for (const work of Object.keys(jobs)) {
    // These jobs are short, so one stall moves them far.
    const { base, grown } = await interleave(2 * rounds + 1, {
      base: () => inOwnProcess(__filename, runJob, work, tenth, scale / 10),
      grown: () => inOwnProcess(__filename, runJob, work, whole, scale),
    });
    growth.push({ work, unit: "ms", base: base.ms, grown: grown.ms });
  }
  return { scaling: { columns: ["A tenth", "The whole"], growth } };
};
