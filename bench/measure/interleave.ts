import { isDeepStrictEqual } from "node:util";

/** What one run of one side gives: its answer, which every side must agree on, and its costs. */
export interface Sample<Cost extends string> {
  answer: unknown;
  costs: Record<Cost, number>;
}

export type Side<Cost extends string> = () => Sample<Cost> | Promise<Sample<Cost>>;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs the sides in turn, `rounds` times over, and gives the median of each cost of each. */
export async function interleave<Cost extends string>(
  rounds: number,
  sides: Record<string, Side<Cost>>,
): Promise<Record<string, Record<Cost, number>>> {
  const samples: (Sample<Cost> & { name: string })[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const [name, side] of Object.entries(sides)) {
      const sample = { ...(await side()), name };
      samples.push(sample);
      if (isDeepStrictEqual(sample.answer, samples[0].answer)) continue;
      throw new Error(
        `${name} answered ${sample.answer}, but ${samples[0].name} answered ${samples[0].answer}`,
      );
    }
  }
  const mediansOf = (name: string): Record<Cost, number> => {
    const own = samples.filter((sample) => sample.name === name).map(({ costs }) => costs);
    const kinds = Object.keys(own[0]) as Cost[];
    const entries = kinds.map((kind) => [kind, median(own.map((costs) => costs[kind]))]);
    return Object.fromEntries(entries);
  };
  return Object.fromEntries(Object.keys(sides).map((name) => [name, mediansOf(name)]));
}

export async function timed<Result>(work: () => Result | Promise<Result>): Promise<[Result, ms: number]> {
  const start = performance.now();
  const result = await work();
  return [result, performance.now() - start];
}

/** The milliseconds that `work` takes on all the batches. Making them is not timed. */
export function spentOn<Batch>(batches: Iterable<Batch>, work: (batch: Batch) => void): number {
  let ms = 0;
  for (const batch of batches) {
    const start = performance.now();
    work(batch);
    ms += performance.now() - start;
  }
  return ms;
}
