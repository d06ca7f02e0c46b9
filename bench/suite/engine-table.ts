import { engineNames } from "../peers/line-jobs";
import type { GridRow, Row, Table, Unit } from "./row";

/** One job on several files: the time of each engine's best query, and strcell's ratio to the fastest of them. */
export class EngineTable {
  readonly #grid: GridRow[] = [];
  readonly #charted: Row[] = [];

  /** `sides` names the other columns, strcell's first. */
  constructor(
    readonly job: string,
    readonly sides: string[],
  ) {}

  add(file: string, costs: Record<string, { ms: number }>): void {
    const bests = engineNames.map((engine) =>
      Math.min(...Object.entries(costs).flatMap(([side, { ms }]) => (side.startsWith(engine) ? [ms] : []))),
    );
    const [ours, theirs] = [costs[this.sides[0]].ms, Math.min(...bests)];
    const values = [theirs / ours, ours, ...bests, ...this.sides.slice(1).map((side) => costs[side]?.ms)];
    this.#grid.push({ work: file, values: values.map((value) => (value === Infinity ? undefined : value)) });
    if (theirs === Infinity || !["words", "paths"].includes(file)) return;
    const peer = engineNames[bests.indexOf(theirs)];
    this.#charted.push({ work: file, peer, unit: "ms", ours, theirs, chart: `${this.job} ${file}: ${peer}` });
  }

  finish(): Table {
    const times = [this.sides[0], ...engineNames, ...this.sides.slice(1)];
    const unit: Unit[] = ["×", ...times.map((): Unit => "ms")];
    // With no peers, their columns are left out.
    const kept = <Item>(items: Item[]): Item[] =>
      items.filter((_, column) => this.#grid.some(({ values }) => values[column] !== undefined));
    const grid = this.#grid.map(({ work, values }) => ({ work, values: kept(values) }));
    return { unit: kept(unit), headings: kept(["Times as fast", ...times]), grid, charted: this.#charted };
  }
}
