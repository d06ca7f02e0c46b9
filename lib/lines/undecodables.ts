import { hasEnding } from "./settings";

/** Where in the input each line's first undecodable bytes were, until the reader has come to that line. */
export class Undecodables {
  readonly #delimiter: number;
  /** Pairs of an offset in the reader's text and one in the input. */
  #places: number[] = [];
  #next = 0;
  #isLineMarked = false;

  constructor(delimiter: number) {
    this.#delimiter = delimiter;
  }

  noteText(text: string): void {
    this.#isLineMarked &&= !hasEnding(text, this.#delimiter);
  }

  add(staged: number, offset: number): void {
    if (!this.#isLineMarked) this.#places.push(staged, offset);
    this.#isLineMarked = true;
  }

  /** Forgets those before it too. */
  take(staged: number): number | undefined {
    if (this.#next > this.#places.length / 2)
      [this.#places, this.#next] = [this.#places.slice(this.#next), 0];
    while (this.#places[this.#next] < staged) this.#next += 2;
    return this.#places[this.#next] === staged ? this.#places[this.#next + 1] : undefined;
  }
}
