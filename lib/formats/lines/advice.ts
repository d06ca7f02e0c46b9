// What to do about invalid bytes depends on the rest of the file.
import { isAscii } from "node:buffer";
import { bufferOf } from "../../cell/buffer-of";

const skipping = "set the lossy option, or leave such lines out with onInvalid";

export const generalCure = `name its encoding with the encoding option, such as "windows-1252", or ${skipping}`;

/** Weighs the characters of UTF-8 in the input against its faults. Text in a legacy encoding has hardly any. */
export class Utf8Evidence {
  #characters = 0;
  #faults = 0;

  note(bytes: Uint8Array): void {
    if (this.#characters + this.#faults >= 1000 || isAscii(bytes)) return;
    const text = bufferOf(bytes).toString();
    const [beyondAscii, limit] = [/[\u0080-\uffff]/g, this.#characters + this.#faults + 1000];
    while (this.#characters + this.#faults < limit && beyondAscii.test(text)) {
      if (text[beyondAscii.lastIndex - 1] === "\ufffd") this.#faults++;
      else this.#characters++;
    }
  }

  get cure(): string {
    return this.#characters > 0 && this.#characters >= this.#faults
      ? `the rest is UTF-8, so ${skipping}`
      : generalCure;
  }
}
