export type Unit = "ms" | "ns" | "B" | "MB" | "%" | "×";

/** One comparison. Both figures are costs, so lower is better. */
export interface Row {
  work: string;
  peer: string;
  unit: Unit;
  ours: number;
  theirs: number;
  /** The label of its bar in the chart, if it has one. */
  chart?: string;
}

/** One cost beside the same cost on a smaller or plainer input. */
export interface GrowthRow {
  work: string;
  unit: Unit;
  base: number;
  grown: number;
}

/** One cost for each of several subjects, or undefined where it does not apply. */
export interface GridRow {
  work: string;
  values: (number | undefined)[];
}

export type Table =
  | { rows: Row[] }
  | { unit: Unit | Unit[]; headings: string[]; grid: GridRow[]; charted?: Row[] }
  | { columns: [base: string, grown: string]; growth: GrowthRow[] };

/** The comparisons that the chart may draw. */
export function rowsOf(table: Table): Row[] {
  return "rows" in table ? table.rows : "grid" in table ? (table.charted ?? []) : [];
}

export interface Settings {
  /** The most times that each side of a heavy case runs. */
  rounds: number;
  /** The share of each input to use: 1 for published figures. */
  scale: number;
  /** Whether to install and run the peers in bench/peers. */
  peers: boolean;
}

/** Measures some tables, which are keyed by their names in docs/benchmarks.md. */
export type Group = (settings: Settings) => Promise<Record<string, Table>>;
