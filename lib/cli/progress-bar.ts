// One line on standard error, if that is a terminal.
import type { LineProgress } from "../io/progress";

const barWidth = 24;

let lastLabel = "";
let lastDrawn = 0;

/** Without a total, it shows only how far the work has come. */
export function showProgress(label: string, { bytes, totalBytes, lines }: LineProgress): void {
  if (label === lastLabel && performance.now() - lastDrawn < 80) return;
  lastLabel = label;
  lastDrawn = performance.now();
  const share = totalBytes ? Math.min(1, bytes / totalBytes) : undefined;
  const bar =
    share === undefined
      ? ""
      : ` [${"#".repeat(Math.round(share * barWidth)).padEnd(barWidth, "-")}] ${Math.floor(100 * share)}%`;
  draw(`${label}${bar} ${lines.toLocaleString("en")} ${label === "reading" ? "lines" : "keys"}`);
}

export function clearProgress(): void {
  if (lastLabel !== "") draw("");
  lastLabel = "";
}

function draw(line: string): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
}
