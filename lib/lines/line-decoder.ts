import { createTranscoder, type Transcoder } from "../values/text/transcoder";
import { Diagnosis } from "./diagnosis";
import { detectEncoding, sampleSize } from "./encoding";
import { LineReader } from "./line-reader";
import type { Reading } from "./reading";
import { refuseKnownFormat } from "./signatures";
import type { Origin } from "./source-list";

/** Stages one source's unpacked bytes, in any encoding and cut anywhere, for a reader. */
export class LineDecoder {
  /** Made once there are enough bytes to tell the encoding. */
  reader: LineReader | undefined;
  readonly #reading: Reading;
  readonly #origin: Origin;
  #head = Buffer.alloc(0);
  /** Undefined for UTF-8, which the reader takes as it is. */
  #transcoder: Transcoder | undefined;
  #isOfStrings = false;

  constructor(reading: Reading, origin: Origin) {
    reading.line = 1;
    this.#reading = reading;
    this.#origin = origin;
  }

  /** The reader, if it takes the bytes as they are. */
  get directReader(): LineReader | undefined {
    return this.#transcoder === undefined ? this.reader : undefined;
  }

  /** Says that the bytes are JS strings, as UTF-16LE. */
  expectStrings(): void {
    this.#isOfStrings = true;
  }

  /** Keeps no reference to `chunk`. False if `maxBytes` allowed only a part of it. */
  feed(chunk: Uint8Array): boolean {
    const reading = this.#reading;
    const [length, size] = this.#isOfStrings
      ? stringsWithin(chunk, reading.room)
      : [reading.room, chunk.length];
    const allowed = length < chunk.length ? chunk.subarray(0, length) : chunk;
    reading.unpackedBytes += size;
    let rest = allowed;
    if (this.reader === undefined) {
      const wanted = sampleSize - this.#head.length;
      this.#head = Buffer.concat([this.#head, allowed.subarray(0, wanted)]);
      rest = allowed.subarray(wanted);
    }
    if (this.#head.length === sampleSize) this.#decode(this.reader ?? this.#start(), rest);
    return allowed === chunk;
  }

  /** Has the caller told of all that has been taken in, once the reader has come that far. */
  noteProgress(totalBytes: number | undefined): void {
    const reading = this.#reading;
    if (reading.settings.onProgress === undefined) return;
    if (this.reader === undefined) reading.report(reading.intake(totalBytes), reading.entries);
    else this.reader.noteProgress(reading.intake(totalBytes));
  }

  /** Stages the whole characters that it has held back. */
  cutShort(): LineReader {
    this.#reading.settings.signal?.throwIfAborted();
    return this.reader ?? this.#start();
  }

  /** Stages all that it has held back. */
  end(): LineReader {
    const reader = this.cutShort();
    stageAll(reader, this.#transcoder?.finish() ?? []);
    return reader;
  }

  #start(): LineReader {
    const { settings } = this.#reading;
    if (!this.#isOfStrings) refuseKnownFormat(this.#head);
    // Entries of one letter, each with its NUL, would look like UTF-16.
    const requested = this.#isOfStrings
      ? "utf-16le"
      : (settings.encoding ?? (settings.delimiter === 0 ? "utf-8" : undefined));
    const { encoding, markLength } = detectEncoding(this.#head, requested);
    if (encoding !== "utf-8") this.#transcoder = createTranscoder(encoding, settings.lossy, markLength);
    const diagnosis = new Diagnosis(this.#reading, this.#origin, encoding, this.#head);
    this.reader = new LineReader(this.#reading, diagnosis, markLength, this.#origin.hasSequel);
    this.#decode(this.reader, this.#head.subarray(markLength));
    return this.reader;
  }

  #decode(reader: LineReader, bytes: Uint8Array): void {
    if (this.#transcoder === undefined) reader.stage(bytes);
    else stageAll(reader, this.#transcoder.decode(bytes));
  }
}

/** Each piece is text, or the offset of a fault. */
function stageAll(reader: LineReader, pieces: Iterable<string | number>): void {
  for (const piece of pieces) {
    if (typeof piece === "number") reader.stageUndecodable(piece);
    else reader.stage(piece);
  }
}

/** Strings count as their UTF-8. Gives how much of `chunk`, which is UTF-16LE, fits in `room`, and its size there. */
function stringsWithin(chunk: Uint8Array, room: number): [length: number, size: number] {
  if (room === Infinity) return [chunk.length, chunk.length];
  let size = 0;
  for (let at = 0; at < chunk.length; at += 2) {
    const unit = chunk[at] | (chunk[at + 1] << 8);
    size += unit < 0x80 ? 1 : unit < 0x800 || unit >> 11 === 0x1b ? 2 : 3;
    if (size > room) return [at, size];
  }
  return [chunk.length, size];
}
