// What a second thread gains, and how much of each job stays serial.
import { StringMap, StringVec } from "strcell";
import { fileOf } from "../data/files";
import { programOf } from "../measure/cpp-program";
import { interleave, median, type Sample, timed } from "../measure/interleave";
import { inOwnProcess } from "../measure/own-process";
import type { GridRow, Group } from "../suite/row";

const jobs = {
  "Load, dedupe and sort": async (path: string) =>
    (await StringVec.readLines(path, { dedupe: true, sort: true })).length,
  Count: async (path: string) => (await StringMap.countLines(path)).size,
};

export async function runJob(job: keyof typeof jobs, path: string): Promise<Sample<"ms">> {
  const [answer, ms] = await timed(() => jobs[job](path));
  return { answer, costs: { ms } };
}

function onThreads(count: number, job: keyof typeof jobs, path: string): Sample<"ms"> {
  const { env } = process;
  process.env = { ...env, STRCELL_THREADS: String(count) };
  try {
    return inOwnProcess(__filename, runJob, job, path);
  } finally {
    process.env = env;
  }
}

export const threads: Group = async ({ rounds, scale }) => {
  const serialShare = programOf<number>("serial", "-O3");
  const grid: GridRow[] = [];
  for (const job of Object.keys(jobs) as (keyof typeof jobs)[]) {
    for (const name of ["words", "URLs", "ids"] as const) {
      const path = await fileOf(name, scale);
      const { one, two } = await interleave(2 * rounds + 1, {
        one: () => onThreads(1, job, path),
        two: () => onThreads(2, job, path),
      });
      const shares = Array.from(
        { length: rounds },
        () => serialShare(job === "Count" ? "count" : "sort", path)[0],
      );
      grid.push({ work: `${job} ${name}`, values: [one.ms, two.ms, one.ms / two.ms, 100 * median(shares)] });
    }
  }
  const headings = ["One thread", "Two", "Speed-up", "Serial share"];
  return { threads: { unit: ["ms", "ms", "×", "%"], headings, grid } };
};
