// What a second thread gains, and so how much of each job stays serial.
import { StringMap, StringVec } from "strcell";
import { fileOf } from "../data/files";
import { interleave, type Sample, timed } from "../measure/interleave";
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
  const grid: GridRow[] = [];
  for (const job of Object.keys(jobs) as (keyof typeof jobs)[]) {
    for (const name of ["words", "URLs", "ids"] as const) {
      const path = await fileOf(name, scale);
      const { one, two } = await interleave(2 * rounds + 1, {
        one: () => onThreads(1, job, path),
        two: () => onThreads(2, job, path),
      });
      // Amdahl's law, solved for the serial share.
      const serial = (2 * two.ms) / one.ms - 1;
      grid.push({ work: `${job} ${name}`, values: [one.ms, two.ms, one.ms / two.ms, 100 * serial] });
    }
  }
  const headings = ["One thread", "Two", "Speed-up", "Serial share"];
  return { threads: { unit: ["ms", "ms", "×", "%"], headings, grid } };
};
