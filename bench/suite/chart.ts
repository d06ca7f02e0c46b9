import { rounded } from "./markdown";
import type { Row } from "./row";

const width = 780;
const top = 64;
const rowHeight = 24;
/** Where a ratio of 1 stands, and how far each factor of ten reaches. */
const axis = 500;
const decade = 75;
const lowest = 0.01;
const highest = 1000;

const xOf = (ratio: number): number => Math.round(axis + decade * Math.log10(Math.min(ratio, highest)));

function text(x: number, y: number, anchor: string, content: string): string {
  const escaped = content.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escaped}</text>`;
}

function bar({ chart = "", ours, theirs }: Row, index: number): string[] {
  const ratio = theirs / ours;
  const x = xOf(Math.max(ratio, lowest));
  const y = top + index * rowHeight;
  const fill = ratio >= 1 ? "#2b7bba" : "#d1603d";
  return [
    text(xOf(lowest) - 8, y + 13, "end", chart),
    `<rect x="${Math.min(x, axis)}" y="${y}" width="${Math.abs(x - axis)}" height="17" fill="${fill}"/>`,
    text(Math.max(x, axis) + 6, y + 13, "start", `${rounded(ratio)}×`),
  ];
}

/** An SVG of the rows that have a label for it, best first, on a log scale. */
export function drawChart(all: Row[]): string {
  const rows = all.filter((row) => row.chart).sort((a, b) => b.theirs / b.ours - a.theirs / a.ours);
  const height = top + rows.length * rowHeight + 10;
  const grid = [lowest, 0.1, 1, 10, 100, highest].flatMap((ratio) => [
    `<path d="M${xOf(ratio)} ${top - 8}V${height - 10}" stroke="${ratio === 1 ? "#444" : "#ddd"}"/>`,
    text(xOf(ratio), top - 14, "middle", `${rounded(ratio)}×`),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="13" fill="#222">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(width / 2, 24, "middle", "The peer's cost divided by strcell's: above 1×, strcell wins"),
    ...grid,
    ...rows.flatMap(bar),
    "</svg>\n",
  ].join("\n");
}
