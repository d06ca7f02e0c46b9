/** One line of progress on a terminal, with the time that has passed. Elsewhere it prints nothing. */
export class StatusLine {
  #text = "";
  readonly #start = performance.now();
  readonly #timer = process.stderr.isTTY ? setInterval(() => this.#draw(), 100) : undefined;

  set(text: string): void {
    this.#text = text;
    this.#draw();
  }

  close(): void {
    clearInterval(this.#timer);
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }

  #draw(): void {
    if (!process.stderr.isTTY) return;
    const line = `[${((performance.now() - this.#start) / 1000).toFixed(1)} s] ${this.#text}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }
}
