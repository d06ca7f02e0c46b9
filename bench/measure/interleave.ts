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

/** The seconds that a side may use. It is in the environment so that it reaches the cases' own processes. */
export const budgetVariable = "STRCELL_BENCH_BUDGET";

/** A side stops at its budget, or after three runs at a third of it. */
function hasTurn(runs: number, ms: number): boolean {
  const budget = 1000 * Number(process.env[budgetVariable] ?? Infinity);
  return runs === 0 || ms < (runs < 3 ? budget : budget / 3);
}

type Costs<Cost extends string> = Record<string, Record<Cost, number>>;

async function inTurns<Cost extends string>(
  rounds: number,
  sides: Record<string, Side<Cost>>,
  summary: (values: number[]) => number,
): Promise<Costs<Cost>> {
  const players = Object.entries(sides).map(([name, side]) => ({
    name,
    side,
    ms: 0,
    runs: [] as Sample<Cost>[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const player of players.filter(({ runs, ms }) => hasTurn(runs.length, ms))) {
      const [sample, ms] = await timed(player.side);
      player.runs.push(sample);
      player.ms += ms;
      const { answer } = players[0].runs[0];
      if (isDeepStrictEqual(sample.answer, answer)) continue;
      throw new Error(`${player.name} answered ${sample.answer}, but ${players[0].name} answered ${answer}`);
    }
  }
  const summaryOf = (runs: Sample<Cost>[]): Record<Cost, number> => {
    const kinds = Object.keys(runs[0].costs) as Cost[];
    const entries = kinds.map((kind) => [kind, summary(runs.map(({ costs }) => costs[kind]))]);
    return Object.fromEntries(entries);
  };
  return Object.fromEntries(players.map(({ name, runs }) => [name, summaryOf(runs)]));
}

/** Runs the sides in turn, up to `rounds` times over, and gives the median of each cost of each. */
export function interleave<Cost extends string>(
  rounds: number,
  sides: Record<string, Side<Cost>>,
): Promise<Costs<Cost>> {
  return inTurns(rounds, sides, median);
}

/** Like `interleave`, with the least of each cost: for worst cases, which the machine's own stalls only add to. */
export function leastOf<Cost extends string>(
  rounds: number,
  sides: Record<string, Side<Cost>>,
): Promise<Costs<Cost>> {
  return inTurns(rounds, sides, (values) => Math.min(...values));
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
