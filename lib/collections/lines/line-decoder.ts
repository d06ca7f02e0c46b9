import { type LineReaderHandle, native, type VecHandle } from "../../binding";
import { codedError, hasCode } from "../../checks/errors";
import { detectEncoding, sampleSize } from "./encoding";
import { Transcoder, Undecodable } from "./transcoder";

export interface DecoderSettings {
  encoding: string | undefined;
  lossy: boolean;
  skipEmpty: boolean;
}

interface Pipeline {
  encoding: string;
  /** Undefined for UTF-8, which the reader takes as it is. */
  transcoder: Transcoder | undefined;
  reader: LineReaderHandle;
}

/** Bounds the JS string that each step of transcoding makes. */
const transcodeStep = 64 << 10;
const cure = 'name its encoding with the encoding option, such as "windows-1252", or set the lossy option';

/** Turns bytes in any encoding, cut anywhere, into a vector of lines. Call `dispose` when done. */
export class LineDecoder {
  readonly #settings: DecoderSettings;
  /** The first bytes, held until there are enough to tell the encoding. */
  #head = Buffer.alloc(0);
  #pipeline: Pipeline | undefined;
  #lines = 0;

  constructor(settings: DecoderSettings) {
    this.#settings = settings;
  }

  get lines(): number {
    return this.#lines;
  }

  /** Keeps no reference to `chunk`. */
  feed(chunk: Uint8Array): void {
    let rest = chunk;
    if (this.#pipeline === undefined) {
      const wanted = sampleSize - this.#head.length;
      this.#head = Buffer.concat([this.#head, chunk.subarray(0, wanted)]);
      if (chunk.length < wanted) return;
      rest = chunk.subarray(wanted);
    }
    this.#decode(this.#pipeline ?? this.#start(), rest);
  }

  finish(): VecHandle {
    const pipeline = this.#pipeline ?? this.#start();
    if (pipeline.transcoder !== undefined) this.#accept(pipeline, pipeline.transcoder.finish());
    return withCure(() => native.lineReaderFinish(pipeline.reader));
  }

  dispose(): void {
    if (this.#pipeline !== undefined) native.dispose(this.#pipeline.reader);
  }

  #start(): Pipeline {
    const { lossy, skipEmpty } = this.#settings;
    const { encoding, markLength } = detectEncoding(this.#head, this.#settings.encoding);
    this.#pipeline = {
      encoding,
      transcoder: encoding === "utf-8" ? undefined : new Transcoder(encoding, lossy, markLength),
      reader: native.lineReaderCreate(lossy, skipEmpty, markLength),
    };
    this.#decode(this.#pipeline, this.#head.subarray(markLength));
    return this.#pipeline;
  }

  #decode(pipeline: Pipeline, bytes: Uint8Array): void {
    const { transcoder, reader } = pipeline;
    if (transcoder === undefined) {
      this.#lines = withCure(() => native.lineReaderFeed(reader, bytes));
      return;
    }
    for (let at = 0; at < bytes.length; at += transcodeStep) {
      this.#accept(pipeline, transcoder.decode(bytes.subarray(at, at + transcodeStep)));
    }
  }

  #accept({ encoding, reader }: Pipeline, decoded: string | Undecodable): void {
    const failed = decoded instanceof Undecodable;
    this.#lines = native.lineReaderFeed(reader, failed ? decoded.textBefore : decoded);
    if (!failed) return;
    const place = { line: native.lineReaderLine(reader), offset: decoded.offset };
    throw codedError(
      encoding.startsWith("utf-16") ? "ERR_INVALID_UTF16" : "ERR_INVALID_UTF8",
      `invalid ${encoding} on line ${place.line} (offset ${place.offset}); ${cure}`,
      place,
    );
  }
}

function withCure<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!hasCode(error, "ERR_INVALID_UTF8")) throw error;
    throw codedError(error.code, `${error.message}; ${cure}`, { line: error.line, offset: error.offset });
  }
}
