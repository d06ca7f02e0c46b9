import { TextDecoder } from "node:util";

/** Where decoding failed. */
export class Undecodable {
  constructor(
    /** The text between the last chunk's and the fault. */
    readonly textBefore: string,
    /** The offset of the bad sequence's first byte. */
    readonly offset: number,
  ) {}
}

// Always streaming: without it, Node 20 decodes windows-1252 as Latin-1 and turns "€" into U+0080.
const streaming = { stream: true };

/** `TextDecoder` in chunks, able to say where it failed. */
export class Transcoder {
  readonly #decoder: TextDecoder;
  /** Stays one chunk behind, to go through a chunk that fails again, a byte at a time. */
  readonly #follower: TextDecoder | undefined;
  #offset: number;
  /** The end of the last whole character in the chunks so far. */
  #decodedUpTo: number;

  constructor(encoding: string, lossy: boolean, offset: number) {
    const create = (): TextDecoder => new TextDecoder(encoding, { fatal: !lossy, ignoreBOM: true });
    this.#decoder = create();
    this.#follower = lossy ? undefined : create();
    this.#offset = offset;
    this.#decodedUpTo = offset;
  }

  decode(chunk: Uint8Array): string | Undecodable {
    let text: string;
    try {
      text = this.#decoder.decode(chunk, streaming);
    } catch {
      return this.#follow(chunk, 0) as Undecodable;
    }
    // Only the last few bytes can belong to a character that the next chunk ends.
    if (this.#follower !== undefined) this.#follow(chunk, Math.max(0, chunk.length - 8));
    return text;
  }

  finish(): string | Undecodable {
    try {
      return this.#decoder.decode();
    } catch {
      return new Undecodable("", this.#decodedUpTo);
    }
  }

  /** Takes the bytes before `start` at once, and the rest one by one. */
  #follow(chunk: Uint8Array, start: number): Undecodable | undefined {
    let text = "";
    try {
      this.#follower?.decode(chunk.subarray(0, start), streaming);
      for (let at = start; at < chunk.length; at++) {
        const decoded = this.#follower?.decode(chunk.subarray(at, at + 1), streaming);
        if (decoded) this.#decodedUpTo = this.#offset + at + 1;
        text += decoded;
      }
    } catch {
      return new Undecodable(text, this.#decodedUpTo);
    }
    this.#offset += chunk.length;
    return undefined;
  }
}
