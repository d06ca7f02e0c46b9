import type { LineProgress } from "../io/progress";

const barWidth = 24;

/** One line on standard error, if that is a terminal. */
export class ProgressBar {
  #lastLabel = "";
  #lastDrawn = 0;

  /** Without a total, it shows only how far the work has come. */
  show(label: string, { bytes, totalBytes, lines }: LineProgress): void {
    if (label === this.#lastLabel && performance.now() - this.#lastDrawn < 80) return;
    this.#lastLabel = label;
    this.#lastDrawn = performance.now();
    const share = totalBytes ? Math.min(1, bytes / totalBytes) : undefined;
    const bar =
      share === undefined
        ? ""
        : ` [${"#".repeat(Math.round(share * barWidth)).padEnd(barWidth, "-")}] ${Math.floor(100 * share)}%`;
    this.#draw(`${label}${bar} ${lines.toLocaleString("en")} keys`);
  }

  /** Prints a line that stays. */
  say(line: string): void {
    this.clear();
    console.error(line);
  }

  clear(): void {
    this.#draw("");
  }

  #draw(line: string): void {
    const { stderr } = process;
    if (stderr.isTTY) stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  }
}
