// One call's use of the addon's reader. JS stages UTF-8, and jobs parse it on other threads. The caller's callbacks hear
// of each job afterwards, in the order of the input.
import { native, type ReadingHandle, type SwitchHandle } from "../binding";
import { codedError, type StrcellError } from "../checks/errors";
import { inBackground } from "../io/background";
import { Pacer } from "../io/pacer";
import type { LineProgress } from "../io/progress";
import { createDecoder, type Decoder, utf8Of } from "../values/text/transcoder";
import { markOf, refuseKnownFormat } from "./first-bytes";
import { caseTables } from "./lower-case";
import type { ReadSettings } from "./settings";
import { type Facts, located, type Origin } from "./source-list";

/** A call of `onProgress` that is due once the lines that end before `offset` have been parsed. */
type Report = { offset: number } & Omit<LineProgress, "lines">;

/** The most bytes that may wait for a job. Two jobs' worth stay in the cache. */
const fullBacklog = 2 << 20;
const bytesPerFileReport = 256 << 10;
const reportsPerFileJob = 256;

export class LineReader {
  /** These count all the sources so far. */
  entries = 0;
  bytes = 0;
  totalBytes: number | undefined;
  hasUnpacked = false;
  #unpackedBytes = 0;
  #reportedBytes = 0;
  readonly #controller = new AbortController();
  readonly #relay = (): void => this.#controller.abort(this.settings.signal?.reason);
  /** What a callback has thrown. */
  #thrown: unknown;

  /** The rest are of the current source, whose offsets count UTF-8. */
  origin: Origin | undefined;
  #encoding = "utf-8";
  #decode: Decoder | undefined;
  #line = 1;
  #earlierEntries = 0;
  /** What is left of the byte-order mark, and the ends of what has been staged and of what a job has taken. */
  #toSkip = 0;
  #staged = 0;
  #taken = 0;
  #reports: Report[] = [];
  #firstFault: Facts | undefined;

  constructor(
    readonly settings: ReadSettings,
    readonly handle: ReadingHandle,
  ) {
    if (settings.signal?.aborted) this.#relay();
    settings.signal?.addEventListener("abort", this.#relay);
  }

  /** Aborts with the caller's, and at any failure, so that nothing waits for a source that has stalled. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** Turns to a source that starts with `head`, once unpacked. Strings are never taken for another encoding. */
  start(head: Buffer, isOfStrings = false): void {
    const { settings } = this;
    const { columns, delimiter, lossy } = settings;
    if (!isOfStrings) refuseKnownFormat(head);
    const mark = markOf(head);
    const chosen = mark?.encoding ?? settings.encoding;
    this.#encoding = isOfStrings ? "utf-16" : (chosen ?? "utf-8");
    this.#decode =
      isOfStrings || this.#encoding === "utf-8" ? undefined : createDecoder(this.#encoding, lossy);
    this.#toSkip = this.#staged = this.#taken = mark?.bytes.length ?? 0;
    this.#earlierEntries = this.entries;
    this.#firstFault = undefined;
    this.#line = 1;
    const keysAreBytes =
      settings.keys.isBytes &&
      columns[0].type === "key" &&
      !settings.encoding &&
      !lossy &&
      this.#encoding === "utf-8";
    const options = {
      ...settings,
      format: settings.format ?? "plain",
      keepsFaults: settings.onInvalid !== undefined,
      keysAreBytes,
      refusesNul: chosen === undefined && delimiter !== 0 && !keysAreBytes,
      caseTables: caseTables(settings.lowerCase || columns.some(({ field }) => /[^ -~]/.test(String(field)))),
    };
    native.lineReaderStart(this.handle, options, this.#toSkip, this.origin?.hasSequel === true);
  }

  /** Reads a source to its end. A job takes whatever has come by its start, so a slow source is parsed at once. */
  async readChunks(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    let job: Promise<unknown> | undefined;
    let working: Promise<void> | undefined;
    const work = async (): Promise<void> => {
      do {
        job = this.#parse(false);
        await job;
      } while (this.#staged > this.#taken || this.#reports.length > 0);
      working = undefined;
    };
    try {
      for await (const chunk of chunks) {
        this.#take(chunk);
        if (working === undefined) {
          working = work();
          working.catch((error: unknown) => this.#controller.abort(error));
        }
        if (this.#isOverLimit()) break;
        if (this.#staged - this.#taken >= fullBacklog) await job;
      }
    } finally {
      // A fault in the lines that had come is earlier than one of the source.
      await working;
    }
    this.#endInput();
    await this.#parse(true);
    const fault = this.#firstFault;
    if (this.settings.needsValidLine && fault !== undefined && !native.lineReaderHasKey(this.handle)) {
      const message = `no line is valid, so nothing was written; the first fault: ${fault.message}`;
      throw codedError("ERR_INVALID_LINE", message, { line: fault.line });
    }
  }

  /** The same without the event loop. */
  readChunksNow(chunks: Iterable<Uint8Array>): void {
    for (const chunk of chunks) {
      this.#take(chunk);
      if (this.#isOverLimit() || this.#staged - this.#taken >= fullBacklog) this.#parseNow(false);
      if (this.#isOverLimit()) break;
    }
    this.#endInput();
    this.#parseNow(true);
  }

  /** Has the addon read a plain file of UTF-8 as far as its `size`, if it can and may. Gives the offset that it came to. */
  async readFile(descriptor: number, size: number): Promise<number> {
    const [bytes, unpackedBytes] = [this.bytes, this.#unpackedBytes];
    const end = Math.min(size, this.settings.maxBytes - unpackedBytes);
    const comeTo = (offset: number): void => {
      [this.bytes, this.#unpackedBytes, this.#staged] = [bytes + offset, unpackedBytes + offset, offset];
    };
    let job: Promise<number> | undefined;
    try {
      // The first job is short, so that the caller hears of it soon.
      for (
        let start = -1, reports = 1;
        start !== this.#taken && this.#taken < end;
        reports = reportsPerFileJob
      ) {
        start = this.#taken;
        while (this.settings.onProgress && this.#staged < end && this.#reports.length < reports) {
          comeTo(Math.min(end, this.#staged + bytesPerFileReport));
          this.#noteProgress();
        }
        this.#taken = await this.#run((stop) => {
          job = native.lineReaderReadFile(this.handle, descriptor, end, stop);
          return job;
        });
        comeTo(this.#taken);
        this.#toSkip = 0;
      }
    } finally {
      // The caller will close the file.
      await Promise.allSettled([job]);
    }
    return this.#taken - this.#toSkip;
  }

  /** `line` is unknown for input that was refused before any of it was parsed. */
  overLimit(line?: number): Error {
    const problem = `takes the input past ${this.settings.maxBytes} bytes, the limit of the maxBytes option`;
    return codedError("ERR_CAPACITY", `${line ? `line ${line}` : "unpacking"} ${problem}`, {
      line,
      option: "maxBytes",
    });
  }

  /** Closes the source, and gives what to throw. What the caller made comes back as it is. */
  failure(error: unknown): unknown {
    this.#controller.abort(error);
    return error === this.#thrown || error === this.settings.signal?.reason ? error : this.#explained(error);
  }

  dispose(): void {
    this.settings.signal?.removeEventListener("abort", this.#relay);
    native.dispose(this.handle);
  }

  #isOverLimit(): boolean {
    return this.#unpackedBytes > this.settings.maxBytes;
  }

  /** Stages as much of `chunk` as `maxBytes` allows, and keeps no reference to it. */
  #take(chunk: Uint8Array): void {
    this.signal.throwIfAborted();
    const allowed = chunk.subarray(
      this.#toSkip,
      Math.min(chunk.length, this.settings.maxBytes - this.#unpackedBytes),
    );
    this.#toSkip = 0;
    this.#unpackedBytes += chunk.length;
    this.#stage(this.#decode ? utf8Of(this.#decode(allowed)) : allowed);
    this.#noteProgress();
  }

  #stage(utf8: Uint8Array): void {
    native.lineReaderStage(this.handle, utf8);
    this.#staged += utf8.length;
  }

  #endInput(): void {
    if (this.#isOverLimit()) throw this.overLimit(this.#line);
    if (this.#decode) this.#stage(utf8Of(this.#decode()));
    // The end of compressed data gives no text.
    if (this.bytes > this.#reportedBytes) this.#noteProgress();
  }

  #noteProgress(): void {
    if (this.settings.onProgress === undefined) return;
    const { bytes, totalBytes } = this;
    const unpacked = this.hasUnpacked && { unpackedBytes: this.#unpackedBytes };
    this.#reports.push({ offset: this.#staged, bytes, totalBytes, ...unpacked });
    this.#reportedBytes = bytes;
  }

  #parse(isLast: boolean): Promise<number> {
    return this.#run((stop) => native.lineReaderRead(this.handle, isLast, stop));
  }

  #parseNow(isLast: boolean): void {
    const callbacks = this.#beginJob();
    try {
      native.lineReaderRead(this.handle, isLast);
    } finally {
      for (const _ of callbacks) this.signal.throwIfAborted();
    }
  }

  /** What a job found before it failed is told first. */
  async #run(start: (stop: SwitchHandle) => Promise<number>): Promise<number> {
    const callbacks = this.#beginJob();
    try {
      return await inBackground(start, this.signal);
    } finally {
      this.signal.throwIfAborted();
      const pacer = new Pacer();
      for (const _ of callbacks) {
        if (pacer.isDue()) await pacer.pause();
        this.signal.throwIfAborted();
      }
    }
  }

  /** Gives the calls to make once the job has ended. */
  #beginJob(): Generator<void, void> {
    const due = this.#reports.filter(({ offset }) => offset <= this.#taken);
    const watched = this.#reports.splice(0).slice(due.length);
    native.lineReaderWatch(this.handle, Float64Array.from(watched.map(({ offset }) => offset)));
    this.#taken = this.#staged;
    return this.#callBack(due, watched);
  }

  /** Yields after each call. */
  *#callBack(due: Report[], watched: Report[]): Generator<void, void> {
    const progress = new Float64Array(2 * watched.length + 2);
    const reached = native.lineReaderReached(this.handle, progress);
    const { onProgress, onInvalid } = this.settings;
    for (const { offset: _, ...report } of due)
      yield this.#call(onProgress, { ...report, lines: this.entries });
    for (let i = 0; i <= reached; i++) {
      this.entries = this.#earlierEntries + progress[2 * i];
      this.#line = progress[2 * i + 1];
      while (onInvalid !== undefined) {
        const fault = native.lineReaderFault(
          this.handle,
          i < reached ? this.#line : Number.POSITIVE_INFINITY,
        );
        if (fault === undefined) break;
        const [code, message, line, offset, option] = fault;
        const facts = {
          code,
          message,
          line,
          ...(offset !== undefined && { offset }),
          ...(option && { option }),
        };
        this.#firstFault ??= facts;
        yield this.#call(onInvalid, untraced(this.#worded(facts)) as StrcellError & { line: number });
      }
      if (i === reached) return;
      const { offset: _, ...report } = watched[i];
      yield this.#call(onProgress, { ...report, lines: this.entries });
    }
  }

  #call<Argument>(callback: ((argument: Argument) => void) | undefined, argument: Argument): void {
    try {
      callback?.(argument);
    } catch (error) {
      this.#thrown = error;
      throw error;
    }
  }

  #explained(error: unknown): unknown {
    if (!isFaultOfInput(error)) return error;
    const facts = { ...error, message: error.message };
    const worded = this.#worded(facts);
    const { code, message, ...details } = worded;
    return worded === facts ? error : codedError(code, message, details);
  }

  /** With the cure, and the source that it is about. */
  #worded(facts: Facts): Facts {
    let worded = facts;
    if (facts.code === "ERR_INVALID_UTF8" && facts.line !== undefined && facts.offset !== undefined) {
      worded = undecodable(facts, this.#encoding);
    } else if (facts.code === "ERR_OUT_OF_MEMORY") {
      const cure = "to refuse such input sooner, set the maxBytes option or the maxLineBytes option";
      worded = { ...facts, message: `${facts.message} at line ${this.#line}; ${cure}`, line: this.#line };
    }
    return this.origin === undefined ? worded : located(worded, this.origin);
  }
}

/** A stack trace would be most of what an invalid line costs, and would show only this file. */
function untraced({ message, ...fields }: Facts): StrcellError {
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, "stackTraceLimit", 0);
  const error = new Error(message);
  Reflect.set(Error, "stackTraceLimit", limit);
  return Object.assign(error, fields);
}

/** The errors of Node and of a stream stay as they are. */
function isFaultOfInput(error: unknown): error is StrcellError {
  return /^ERR_(INVALID_(LINE|UTF\d+|ARG_TYPE)|NOT_TEXT|CAPACITY|OUT_OF_MEMORY)$/.test(
    String(Object(error).code),
  );
}

/** The addon's offset counts UTF-8, so it is of no use for another encoding. */
function undecodable({ code, line, offset }: Facts, encoding: string): Facts {
  const isUtf8 = encoding === "utf-8";
  return {
    code: encoding.startsWith("utf-16") ? "ERR_INVALID_UTF16" : code,
    message:
      `invalid ${isUtf8 ? "UTF-8" : encoding} on line ${line}${isUtf8 ? ` (offset ${offset})` : ""}; for stray bytes, set the ` +
      'lossy option, and for input that is all in another encoding, such as "windows-1252", the encoding option',
    line,
    option: "encoding",
    ...(isUtf8 && { offset }),
  };
}
