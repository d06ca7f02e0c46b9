import { detectEncoding, sampleSize } from "./encoding";
import { LineReader } from "./line-reader";
import type { ReadSettings } from "./options";
import { refuseKnownFormat } from "./signatures";
import type { Target } from "./targets";
import { createTranscoder, type Transcoder } from "./transcoder";

/** Stages bytes in any encoding, cut anywhere, for a reader. Call `dispose` when done. */
export class LineDecoder {
  /** Made once there are enough bytes to tell the encoding. */
  reader: LineReader | undefined;
  readonly #settings: ReadSettings;
  readonly #target: Target;
  #head = Buffer.alloc(0);
  /** Undefined for UTF-8, which the reader takes as it is. */
  #transcoder: Transcoder | undefined;
  #isOfStrings = false;

  constructor(settings: ReadSettings, target: Target) {
    this.#settings = settings;
    this.#target = target;
  }

  /** The reader, if it takes the bytes as they are. */
  get directReader(): LineReader | undefined {
    return this.#transcoder === undefined ? this.reader : undefined;
  }

  /** Says that the bytes are JS strings, as UTF-16LE. */
  expectStrings(): void {
    this.#isOfStrings = true;
  }

  /** Keeps no reference to `chunk`. */
  feed(chunk: Uint8Array): void {
    let rest = chunk;
    if (this.reader === undefined) {
      const wanted = sampleSize - this.#head.length;
      this.#head = Buffer.concat([this.#head, chunk.subarray(0, wanted)]);
      if (chunk.length < wanted) return;
      rest = chunk.subarray(wanted);
    }
    this.#decode(this.reader ?? this.#start(), rest);
  }

  /** Says that it has been fed from the first `bytes` of the source. */
  noteProgress(bytes: number, totalBytes: number | undefined): void {
    if (this.reader === undefined) this.#settings.onProgress?.({ bytes, totalBytes, lines: 0 });
    else this.reader.noteProgress(bytes, totalBytes);
  }

  /** Stages what it has held back. */
  end(): LineReader {
    this.#settings.signal?.throwIfAborted();
    const reader = this.reader ?? this.#start();
    stageAll(reader, this.#transcoder?.finish() ?? []);
    return reader;
  }

  dispose(): void {
    this.reader?.dispose();
  }

  #start(): LineReader {
    const settings = this.#settings;
    if (!this.#isOfStrings) refuseKnownFormat(this.#head);
    // Entries of one letter, each with its NUL, would look like UTF-16.
    const requested = this.#isOfStrings
      ? "utf-16le"
      : (settings.encoding ?? (settings.delimiter === 0 ? "utf-8" : undefined));
    const { encoding, markLength } = detectEncoding(this.#head, requested);
    if (encoding !== "utf-8") this.#transcoder = createTranscoder(encoding, settings.lossy, markLength);
    this.reader = new LineReader(settings, this.#target, encoding, markLength);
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
