import type { Row, Table, Unit } from "./row";

export function rounded(value: number): string {
  return value.toLocaleString("en", { maximumFractionDigits: value >= 100 ? 0 : value >= 2 ? 1 : 2 });
}

function amount(value: number, unit: Unit): string {
  if (unit === "ns" && value >= 1e6) return amount(value / 1e6, "ms");
  return `${rounded(value)}${unit === "×" ? "" : " "}${unit}`;
}

function verdict({ ours, theirs }: Row): string {
  return ours <= theirs ? `${rounded(theirs / ours)}× better` : `**${rounded(ours / theirs)}× worse**`;
}

function linesOf(table: Table): [headings: string[], ...rows: string[][]] {
  if ("rows" in table) {
    return [
      ["Work", "Peer", "Peer's cost", "strcell's", "strcell is"],
      ...table.rows.map((row) => [
        row.work,
        row.peer,
        amount(row.theirs, row.unit),
        amount(row.ours, row.unit),
        verdict(row),
      ]),
    ];
  }
  if ("grid" in table) {
    const shown = (value: number | undefined, column: number): string =>
      value === undefined ? "" : amount(value, Array.isArray(table.unit) ? table.unit[column] : table.unit);
    return [
      ["Work", ...table.headings],
      ...table.grid.map(({ work, values }) => [work, ...values.map(shown)]),
    ];
  }
  return [
    ["Work", ...table.columns, "Ratio"],
    ...table.growth.map(({ work, unit, base, grown }) => [
      work,
      amount(base, unit),
      amount(grown, unit),
      `${rounded(grown / base)}×`,
    ]),
  ];
}

export function toMarkdown(table: Table): string {
  const [headings, ...rows] = linesOf(table);
  const rule = headings.map((heading) => (heading === "Work" || heading === "Peer" ? "---" : "--:"));
  return [headings, rule, ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Puts `content` between `<!-- name -->` and `<!-- end -->`. */
export function withSection(page: string, name: string, content: string): string {
  const mark = `<!-- ${name} -->`;
  const start = page.indexOf(mark);
  const end = page.indexOf("<!-- end -->", start);
  if (start < 0 || end < 0) throw new Error(`the page has no section ${mark}`);
  return `${page.slice(0, start)}${mark}\n${content}\n${page.slice(end)}`;
}
