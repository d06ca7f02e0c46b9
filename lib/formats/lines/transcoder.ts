import { TextDecoder } from "node:util";

/** Text, or the offset of the first byte of a bad sequence. */
type Piece = string | number;

// Always streaming: without it, Node 20 decodes windows-1252 as Latin-1 and turns "€" into U+0080.
const streaming = { stream: true };

/** Bounds the JS string that each step makes. */
const longestStep = 64 << 10;
/** Only this many bytes at the end of a step can belong to a character that the next one ends. */
const longestCharacter = 8;

/** `TextDecoder` in chunks, able to say where it failed, and to go on from there. */
export class Transcoder {
  readonly #create: () => TextDecoder;
  readonly #unitSize: number;
  #decoder: TextDecoder;
  /** Stays one step behind, to go through a step that fails again, a byte at a time. */
  #follower: TextDecoder | undefined;
  /** Short after a fault, since each fault wastes a step. */
  #stepSize = longestStep;
  /** Of the next byte to decode. */
  #offset: number;
  /** The end of the last whole character so far. */
  #decodedUpTo: number;
  /** The last bytes of the chunks so far. */
  #tail: Uint8Array = new Uint8Array(0);

  constructor(encoding: string, lossy: boolean, offset: number) {
    this.#create = () => new TextDecoder(encoding, { fatal: !lossy, ignoreBOM: true });
    this.#unitSize = encoding.startsWith("utf-16") ? 2 : 1;
    this.#decoder = this.#create();
    this.#follower = lossy ? undefined : this.#create();
    this.#offset = offset;
    this.#decodedUpTo = offset;
  }

  *decode(chunk: Uint8Array): Generator<Piece, void> {
    const bytes = Buffer.concat([this.#tail, chunk]);
    const start = this.#offset - this.#tail.length;
    while (this.#offset < start + bytes.length) {
      const step = bytes.subarray(this.#offset - start).subarray(0, this.#stepSize);
      const text = attempt(this.#decoder, step);
      if (text !== undefined) {
        this.#follow(step, Math.max(0, step.length - longestCharacter));
        this.#offset += step.length;
        this.#stepSize = Math.min(2 * this.#stepSize, longestStep);
        yield text;
        continue;
      }
      yield this.#follow(step, 0);
      yield this.#decodedUpTo;
      this.#offset = this.#decodedUpTo = Math.max(start, this.#decodedUpTo + this.#unitSize);
      this.#decoder = this.#create();
      this.#follower = this.#create();
      this.#stepSize = 256;
    }
    this.#tail = bytes.subarray(-longestCharacter);
  }

  *finish(): Generator<Piece, void> {
    yield attempt(this.#decoder) ?? this.#decodedUpTo;
  }

  /** Takes the bytes before `start` at once, and the rest one by one. Gives the text of those, up to any fault. */
  #follow(step: Uint8Array, start: number): string {
    if (this.#follower === undefined) return "";
    attempt(this.#follower, step.subarray(0, start));
    let text = "";
    for (let at = start; at < step.length; at++) {
      const decoded = attempt(this.#follower, step.subarray(at, at + 1));
      if (decoded === undefined) break;
      if (decoded !== "") this.#decodedUpTo = this.#offset + at + 1;
      text += decoded;
    }
    return text;
  }
}

/** Undefined at a fault. With no bytes, it ends the stream. */
function attempt(decoder: TextDecoder, bytes?: Uint8Array): string | undefined {
  try {
    return bytes === undefined ? decoder.decode() : decoder.decode(bytes, streaming);
  } catch {
    return undefined;
  }
}
