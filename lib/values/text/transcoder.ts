import { TextDecoder } from "node:util";
import { outOfRange, wrongType } from "../../checks/errors";

/** Text, or the offset of the first byte of a bad sequence. */
type Piece = string | number;

// Always streaming: without it, Node 20 decodes windows-1252 as Latin-1 and turns "€" into U+0080.
const streaming = { stream: true };

/** Bounds the JS string that each step makes. */
const longestStep = 64 << 10;
/** Only this many bytes at the end of a step can belong to a character that the next one ends. */
const longestCharacter = 8;

const escapeSize = 3;
/** What may follow ESC in ISO-2022-JP. Only Node's decoder knows the last two. */
const escapes = ["(B", "(I", "(J", "$@", "$B", "(H", "&@"];

/** Node's own names for the two encodings that it spells differently from the Encoding Standard. */
const nodeLabels: Partial<Record<string, string>> = { utf16le: "utf-16le", ucs2: "utf-16le" };

/** The Encoding Standard's name for the label. */
export function encodingArgument(label: unknown, name: string): string | undefined {
  if (label === undefined) return undefined;
  if (typeof label !== "string") throw wrongType(name, "a string", label);
  try {
    return new TextDecoder(nodeLabels[label] ?? label).encoding;
  } catch {
    throw outOfRange(name, 'an encoding that TextDecoder knows, such as "windows-1252"', label);
  }
}

/** `TextDecoder` in chunks. Where they are cut makes no difference to the text or the faults. */
export interface Transcoder {
  /** Keeps no reference to `chunk`. */
  decode(chunk: Uint8Array): Iterable<Piece>;
  finish(): Iterable<Piece>;
}

/** `offset` is that of the first byte that it will get. */
export function createTranscoder(encoding: string, lossy: boolean, offset: number): Transcoder {
  return lossy ? new LossyTranscoder(encoding) : new StrictTranscoder(encoding, offset);
}

/**
 * Node makes room for two UTF-16 units for each byte of a call, and throws if the bytes left over from the call
 * before turn into more, as those of a bad sequence can. So no step is shorter than what can be left over.
 */
class LossyTranscoder implements Transcoder {
  readonly #decoder: TextDecoder;
  /** Held back so that the last step is long enough too. */
  #held: Uint8Array = new Uint8Array(0);

  constructor(encoding: string) {
    this.#decoder = new TextDecoder(encoding, { ignoreBOM: true });
  }

  *decode(chunk: Uint8Array): Generator<Piece, void> {
    this.#held = Buffer.concat([this.#held, chunk]);
    while (this.#held.length >= 2 * longestCharacter) {
      const step = this.#held.subarray(0, Math.min(longestStep, this.#held.length - longestCharacter));
      this.#held = this.#held.subarray(step.length);
      yield this.#decoder.decode(step, streaming);
    }
  }

  *finish(): Generator<Piece, void> {
    yield this.#decoder.decode(this.#held, streaming) + this.#decoder.decode();
  }
}

/** Says where each fault is, and goes on from where, and in the state that, a lossy decoder would. */
class StrictTranscoder implements Transcoder {
  readonly #encoding: string;
  readonly #lossy: TextDecoder;
  /** For ISO-2022-JP: finds the last escape sequence in some bytes, as Latin-1, and what follows it. */
  readonly #lastEscape: RegExp | undefined;
  #decoder: TextDecoder;
  /** Stays one step behind, to go through a step that fails again, a byte at a time. */
  #follower: TextDecoder;
  /** Short after a fault, since each fault wastes a step. */
  #stepSize = longestStep;
  /** Of the next byte to decode. */
  #offset: number;
  /** The end of the last whole character or bad sequence so far. */
  #decodedUpTo: number;
  /** The bytes, as Latin-1, that bring a new decoder to the state at `#decodedUpTo`. */
  #shift = "";
  /** The bytes from `#decodedUpTo` to the end of the chunks so far. */
  #rest = Buffer.alloc(0);

  constructor(encoding: string, offset: number) {
    this.#encoding = encoding;
    this.#lossy = new TextDecoder(encoding, { ignoreBOM: true });
    if (encoding === "iso-2022-jp") {
      const known = escapes.filter((each) => this.#lossyText("", Buffer.from(`\x1b${each}`)) === "\0");
      this.#lastEscape = new RegExp(`^.*(\x1b(?:${known.join("|").replace(/[($]/g, "\\$&")}))(.*)`, "s");
    }
    this.#decoder = this.#create();
    this.#follower = this.#create();
    this.#offset = offset;
    this.#decodedUpTo = offset;
  }

  *decode(chunk: Uint8Array): Generator<Piece, void> {
    this.#rest = Buffer.concat([this.#rest, chunk]);
    while (this.#offset < this.#decodedUpTo + this.#rest.length) {
      const step = this.#rest.subarray(this.#offset - this.#decodedUpTo).subarray(0, this.#stepSize);
      const text = attempt(this.#decoder, step);
      if (text !== undefined) {
        this.#follow(step, Math.max(0, step.length - longestCharacter));
        this.#stepSize = Math.min(2 * this.#stepSize, longestStep);
        yield text;
        continue;
      }
      yield this.#follow(step, 0);
      yield this.#reachFault();
      this.#skipFault();
    }
  }

  *finish(): Generator<Piece, void> {
    yield attempt(this.#decoder) ?? this.#reachFault();
  }

  #create(): TextDecoder {
    const decoder = new TextDecoder(this.#encoding, { fatal: true, ignoreBOM: true });
    if (this.#shift !== "") attempt(decoder, Buffer.from(this.#shift, "latin1"));
    return decoder;
  }

  /**
   * Takes the bytes before `start` at once, and the rest one by one, up to and with any that fails. Gives the
   * text of those.
   */
  #follow(step: Uint8Array, start: number): string {
    attempt(this.#follower, step.subarray(0, start));
    this.#offset += start;
    let text = "";
    let end = this.#decodedUpTo;
    for (let at = start; at < step.length; at++) {
      this.#offset++;
      const decoded = attempt(this.#follower, step.subarray(at, at + 1));
      if (decoded === undefined) break;
      if (decoded !== "") end = this.#offset;
      text += decoded;
    }
    this.#advance(end - this.#decodedUpTo, true);
    return text;
  }

  #advance(size: number, isText: boolean): void {
    this.#shift = this.#shiftAfter(size, isText);
    this.#rest = this.#rest.subarray(size);
    this.#decodedUpTo += size;
  }

  /** Only ISO-2022-JP has a state: its last escape sequence, which a line ending may have undone. */
  #shiftAfter(size: number, isText: boolean): string {
    if (this.#lastEscape === undefined) return "";
    const bytes = this.#rest.toString("latin1", 0, size);
    const [, sequence = this.#shift, after = bytes] = this.#lastEscape.exec(bytes) ?? [];
    const isEnded = isText && sequence !== "" && /[\r\n]/.test(after);
    return isEnded ? `${sequence.slice(0, escapeSize)}\n` : sequence;
  }

  /** Gives the fault's offset. An escape sequence before it has given no text, but is no part of it. */
  #reachFault(): number {
    if (this.#lastEscape?.test(this.#rest.toString("latin1", 0, escapeSize)))
      this.#advance(escapeSize, false);
    return this.#decodedUpTo;
  }

  #skipFault(): void {
    this.#advance(this.#encoding.startsWith("utf-16") ? 2 : this.#faultSize(), false);
    this.#offset = this.#decodedUpTo;
    this.#decoder = this.#create();
    this.#follower = this.#create();
    this.#stepSize = 256;
  }

  /** How many of the bytes that led to the fault its U+FFFD stands for. The others are decoded again. */
  #faultSize(): number {
    const bytes = this.#rest.subarray(0, this.#offset - this.#decodedUpTo);
    if (bytes.length <= 1) return bytes.length;
    const whole = this.#lossyText(this.#shift, bytes);
    for (let size = 1; size < bytes.length; size++) {
      if (whole === `\ufffd${this.#lossyText(this.#shiftAfter(size, false), bytes.subarray(size))}`)
        return size;
    }
    return bytes.length;
  }

  /** What is left unfinished comes after a NUL, to tell it from what is bad. */
  #lossyText(shift: string, bytes: Uint8Array): string {
    this.#lossy.decode(Buffer.from(shift, "latin1"), streaming);
    return `${this.#lossy.decode(bytes, streaming)}\0${this.#lossy.decode()}`;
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
