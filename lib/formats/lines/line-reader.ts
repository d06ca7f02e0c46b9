// The addon's reader of lines. It works ahead of the caller's callbacks, which hear of each stretch afterwards, in
// the order of the input.
import { type LineReaderHandle, native, type SwitchHandle } from "../../binding";
import { codedError, hasCode, type StrcellError } from "../../checks/errors";
import { inBackground } from "../../io/background";
import { Pacer } from "../../io/pacer";
import type { Store } from "../../store/store";
import { cureForStrayBytes, generalCure } from "./advice";
import { createReader, type ReadSettings } from "./options";
import type { Target } from "./targets";
import { Undecodables } from "./undecodables";

/** A call of `onProgress` that is due once the lines that end before `offset` have been read. */
interface Report {
  offset: number;
  bytes: number;
  totalBytes: number | undefined;
}

/** What a job threw. That may be anything. */
type Failure = { error: unknown } | undefined;

/** Makes the reader find its line invalid. */
const notUtf8 = Uint8Array.of(0xff);
const bytesPerFileReport = 256 << 10;
const reportsPerFileJob = 256;

/** Its offsets count the UTF-8 that it is given. One read may run at a time. Call `dispose` when done. */
export class LineReader {
  readonly #handle: LineReaderHandle;
  readonly #settings: ReadSettings;
  readonly #target: Target;
  readonly #encoding: string;
  /** The end of what has been staged, and of what a read has taken. */
  #staged: number;
  #taken: number;
  #reports: Report[] = [];
  #entries = 0;
  readonly #undecodable: Undecodables;

  constructor(settings: ReadSettings, target: Target, encoding: string, markLength: number) {
    this.#handle = createReader(settings, target, markLength);
    this.#settings = settings;
    this.#target = target;
    this.#encoding = encoding;
    this.#undecodable = new Undecodables(settings.delimiter);
    this.#staged = this.#taken = markLength;
  }

  /** The bytes that wait for a read. */
  get backlog(): number {
    return this.#staged - this.#taken;
  }

  get hasWork(): boolean {
    return this.backlog > 0 || this.#reports.length > 0;
  }

  /** Keeps no reference to `text`. */
  stage(text: Uint8Array | string): void {
    if (typeof text === "string") this.#undecodable.noteText(text);
    this.#staged += native.lineReaderStage(this.#handle, text);
  }

  /** For bytes at `offset` of the input that its encoding does not allow. */
  stageUndecodable(offset: number): void {
    this.#undecodable.add(this.#staged, offset);
    this.stage(notUtf8);
  }

  /** Says that what is staged came from the first `bytes` of the source. */
  noteProgress(bytes: number, totalBytes: number | undefined): void {
    if (this.#settings.onProgress !== undefined)
      this.#reports.push({ offset: this.#staged, bytes, totalBytes });
  }

  readNow(isLast: boolean): void {
    const reports = this.#takeStaged();
    let failure: Failure;
    try {
      native.lineReaderRead(this.#handle, isLast);
    } catch (error) {
      failure = { error };
    }
    for (const _ of this.#callBack(reports, failure));
  }

  async read(isLast: boolean, signal: AbortSignal): Promise<void> {
    await this.#run(this.#takeStaged(), (stop) => native.lineReaderRead(this.#handle, isLast, stop), signal);
  }

  /**
   * Reads on in a file that is the input, as far as its `size` if it can, and gives the offset that it came to.
   * There must be no other work.
   */
  async readFile(descriptor: number, size: number, signal: AbortSignal): Promise<number> {
    for (let start = -1; start !== this.#taken && this.#taken < size; ) {
      start = this.#taken;
      const reports: Report[] = [];
      for (
        let offset = start;
        this.#settings.onProgress && offset < size && reports.length < reportsPerFileJob;
      ) {
        offset = Math.min(size, offset + bytesPerFileReport);
        reports.push({ offset, bytes: offset, totalBytes: size });
      }
      native.lineReaderWatch(
        this.#handle,
        Float64Array.from(reports, ({ offset }) => offset),
      );
      const job = (stop: SwitchHandle): Promise<number> =>
        native.lineReaderReadFile(this.#handle, descriptor, size, stop);
      this.#staged = this.#taken = await this.#run([[], reports], job, signal);
    }
    return this.#taken;
  }

  finishNow(): Store {
    this.readNow(true);
    this.#settings.signal?.throwIfAborted();
    return this.#target.storeOf(this.#target.finish(this.#handle));
  }

  async finish(signal: AbortSignal): Promise<Store> {
    await this.read(true, signal);
    return this.#target.storeOf(
      await inBackground((stop) => this.#target.finish(this.#handle, stop), signal),
    );
  }

  dispose(): void {
    native.dispose(this.#handle);
  }

  /** Gives the reports that need no more reading, and the others. */
  #takeStaged(): [due: Report[], watched: Report[]] {
    const due = this.#reports.filter(({ offset }) => offset <= this.#taken);
    const watched = this.#reports.slice(due.length);
    native.lineReaderWatch(
      this.#handle,
      Float64Array.from(watched, ({ offset }) => offset),
    );
    this.#reports = [];
    this.#taken = this.#staged;
    return [due, watched];
  }

  /** It ends only when the job has, since that may be reading a file which the caller will close. */
  async #run(
    reports: [Report[], Report[]],
    start: (stop: SwitchHandle) => Promise<number>,
    signal: AbortSignal,
  ): Promise<number> {
    let job: Promise<number> | undefined;
    let [offset, failure]: [number, Failure] = [0, undefined];
    try {
      offset = await inBackground((stop) => {
        job = start(stop);
        return job;
      }, signal);
    } catch (error) {
      await Promise.allSettled([job]);
      failure = { error };
    }
    signal.throwIfAborted();
    const pacer = new Pacer();
    for (const _ of this.#callBack(reports, failure)) {
      if (pacer.isDue()) await pacer.pause();
      signal.throwIfAborted();
    }
    return offset;
  }

  /** Yields after each call. What the job found before it failed is told first. */
  *#callBack([due, watched]: [Report[], Report[]], failure: Failure): Generator<void, void> {
    const progress = new Float64Array(2 * watched.length + 2);
    const reached = native.lineReaderReached(this.#handle, progress);
    for (const report of due) yield this.#report(report, this.#entries);
    for (let i = 0; i < reached; i++) {
      yield* this.#reportFaults(progress[2 * i + 1]);
      yield this.#report(watched[i], progress[2 * i]);
    }
    yield* this.#reportFaults(Number.POSITIVE_INFINITY);
    this.#entries = progress[2 * reached];
    if (failure !== undefined) throw this.#explained(failure.error);
  }

  #report({ bytes, totalBytes }: Report, lines: number): void {
    this.#settings.signal?.throwIfAborted();
    this.#settings.onProgress?.({ bytes, totalBytes, lines });
  }

  *#reportFaults(beforeLine: number): Generator<void, void> {
    const { onInvalid, signal } = this.#settings;
    while (onInvalid !== undefined) {
      const fault = native.lineReaderFault(this.#handle, beforeLine);
      if (fault === undefined) return;
      signal?.throwIfAborted();
      yield onInvalid(this.#explained(fault) as StrcellError & { line: number });
    }
  }

  #explained(error: unknown): unknown {
    if (!hasCode(error, "ERR_INVALID_UTF8")) return error;
    const { code, message, line, offset: staged = 0 } = error;
    const offset = this.#undecodable.take(staged);
    if (offset === undefined) {
      const cure = native.lineReaderSeemsUtf8(this.#handle) ? cureForStrayBytes : generalCure;
      return codedError(code, `${message}; ${cure}`, { line, offset: staged });
    }
    return codedError(
      this.#encoding.startsWith("utf-16") ? "ERR_INVALID_UTF16" : code,
      `invalid ${this.#encoding} on line ${line} (offset ${offset}); ${generalCure}`,
      { line, offset },
    );
  }
}
