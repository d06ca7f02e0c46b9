import { type LineReaderHandle, native } from "../../binding";
import { codedError, hasCode, type StrcellError } from "../../checks/errors";
import type { Store } from "../../store/store";
import { generalCure, Utf8Evidence } from "./advice";
import { detectEncoding, sampleSize } from "./encoding";
import { createReader, type ReadSettings } from "./options";
import { refuseKnownFormat } from "./signatures";
import type { Target } from "./targets";
import { createTranscoder, type Transcoder } from "./transcoder";

interface Pipeline {
  encoding: string;
  /** Undefined for UTF-8, which the reader takes as it is. */
  transcoder: Transcoder | undefined;
  reader: LineReaderHandle;
}

/** Makes the reader find its current line invalid. */
const notUtf8 = Uint8Array.of(0xff);

/** Turns bytes in any encoding, cut anywhere, into a collection of lines. Call `dispose` when done. */
export class LineDecoder {
  readonly #settings: ReadSettings;
  readonly #target: Target;
  readonly #evidence = new Utf8Evidence();
  /** The first bytes, held until there are enough to tell the encoding. */
  #head = Buffer.alloc(0);
  #pipeline: Pipeline | undefined;
  #isOfStrings = false;
  /** The first fault that the transcoder has met in the current line. */
  #undecodable: { line: number; offset: number } | undefined;
  #lines = 0;

  constructor(settings: ReadSettings, target: Target) {
    this.#settings = settings;
    this.#target = target;
  }

  get lines(): number {
    return this.#lines;
  }

  /** Says that the bytes are JS strings, as UTF-16LE. */
  expectStrings(): void {
    this.#isOfStrings = true;
  }

  /** Keeps no reference to `chunk`. */
  feed(chunk: Uint8Array): void {
    if (this.#pipeline?.transcoder === undefined) this.#evidence.note(chunk);
    let rest = chunk;
    if (this.#pipeline === undefined) {
      const wanted = sampleSize - this.#head.length;
      this.#head = Buffer.concat([this.#head, chunk.subarray(0, wanted)]);
      if (chunk.length < wanted) return;
      rest = chunk.subarray(wanted);
    }
    this.#decode(this.#pipeline ?? this.#start(), rest);
  }

  finish(): Store {
    this.#settings.signal?.throwIfAborted();
    const pipeline = this.#pipeline ?? this.#start();
    const { transcoder, reader } = pipeline;
    for (const piece of transcoder?.finish() ?? []) this.#accept(pipeline, piece);
    this.#run(pipeline, () => native.lineReaderFinish(reader));
    return this.#target.finish(reader);
  }

  dispose(): void {
    if (this.#pipeline !== undefined) native.dispose(this.#pipeline.reader);
  }

  #start(): Pipeline {
    const settings = this.#settings;
    if (!this.#isOfStrings) refuseKnownFormat(this.#head);
    // Entries of one letter, each with its NUL, would look like UTF-16.
    const requested = this.#isOfStrings
      ? "utf-16le"
      : (settings.encoding ?? (settings.delimiter === 0 ? "utf-8" : undefined));
    const { encoding, markLength } = detectEncoding(this.#head, requested);
    this.#pipeline = {
      encoding,
      transcoder: encoding === "utf-8" ? undefined : createTranscoder(encoding, settings.lossy, markLength),
      reader: createReader(settings, this.#target, markLength),
    };
    this.#decode(this.#pipeline, this.#head.subarray(markLength));
    return this.#pipeline;
  }

  #decode(pipeline: Pipeline, bytes: Uint8Array): void {
    if (pipeline.transcoder === undefined)
      this.#run(pipeline, () => native.lineReaderFeed(pipeline.reader, bytes));
    else for (const piece of pipeline.transcoder.decode(bytes)) this.#accept(pipeline, piece);
  }

  /** Takes text, or the offset of a fault. */
  #accept(pipeline: Pipeline, piece: string | number): void {
    if (typeof piece === "number") {
      const line = native.lineReaderLine(pipeline.reader);
      if (this.#undecodable?.line !== line) this.#undecodable = { line, offset: piece };
    }
    this.#run(pipeline, () =>
      native.lineReaderFeed(pipeline.reader, typeof piece === "number" ? notUtf8 : piece),
    );
  }

  #run({ encoding, reader }: Pipeline, read: () => number): void {
    try {
      this.#lines = read();
    } catch (error) {
      throw hasCode(error, "ERR_INVALID_UTF8") ? this.#explained(error, encoding) : error;
    }
    const { onInvalid } = this.#settings;
    if (onInvalid === undefined) return;
    for (
      let fault = native.lineReaderFault(reader);
      fault !== undefined;
      fault = native.lineReaderFault(reader)
    ) {
      const error = fault.code === "ERR_INVALID_UTF8" ? this.#explained(fault, encoding) : fault;
      onInvalid(error as StrcellError & { line: number });
    }
  }

  #explained({ code, message, line, offset }: StrcellError, encoding: string): StrcellError {
    const place = this.#undecodable;
    if (place === undefined) return codedError(code, `${message}; ${this.#evidence.cure}`, { line, offset });
    return codedError(
      encoding.startsWith("utf-16") ? "ERR_INVALID_UTF16" : code,
      `invalid ${encoding} on line ${place.line} (offset ${place.offset}); ${generalCure}`,
      place,
    );
  }
}
