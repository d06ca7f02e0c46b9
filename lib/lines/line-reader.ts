// The addon's reader of lines. It works ahead of the caller's callbacks, which hear of each stretch afterwards, in
// the order of the input.
import { native, type ReadingHandle, type SwitchHandle } from "../binding";
import { codedError, type StrcellError } from "../checks/errors";
import { inBackground } from "../io/background";
import { Pacer } from "../io/pacer";
import type { Diagnosis } from "./diagnosis";
import type { Intake, Reading } from "./reading";

/** A call of `onProgress` that is due once the lines that end before `offset` have been read. */
interface Report {
  offset: number;
  intake: Intake;
}

/** What a job threw. That may be anything. */
type Failure = { error: unknown } | undefined;

/** Makes the reader find its line invalid. */
const notUtf8 = Uint8Array.of(0xff);
const bytesPerFileReport = 256 << 10;
const reportsPerFileJob = 256;

/** That of one source. Its offsets count the UTF-8 that it is given. One read may run at a time. */
export class LineReader {
  readonly #reading: Reading;
  readonly #handle: ReadingHandle;
  readonly #diagnosis: Diagnosis;
  /** The entries of the sources before. */
  readonly #earlier: number;
  /** The end of what has been staged, and of what a read has taken. */
  #staged: number;
  #taken: number;
  #reports: Report[] = [];
  #firstFault: StrcellError | undefined;

  constructor(reading: Reading, diagnosis: Diagnosis, markLength: number, hasSequel: boolean) {
    reading.startSource(markLength, hasSequel);
    this.#reading = reading;
    this.#handle = reading.handle;
    this.#diagnosis = diagnosis;
    this.#earlier = reading.entries;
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
    if (typeof text === "string") this.#diagnosis.undecodable.noteText(text);
    this.#staged += native.lineReaderStage(this.#handle, text);
  }

  /** For bytes at `offset` of the input that its encoding does not allow. */
  stageUndecodable(offset: number): void {
    this.#diagnosis.undecodable.add(this.#staged, offset);
    this.stage(notUtf8);
  }

  /** Says that what is staged came from so much of the sources. */
  noteProgress(intake: Intake): void {
    this.#reports.push({ offset: this.#staged, intake });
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
   * Reads on in a file that is the input, as far as its `size` if it can and may, and counts what it has read.
   * There must be no other work.
   */
  async readFile(
    descriptor: number,
    size: number,
    totalBytes: number | undefined,
    signal: AbortSignal,
  ): Promise<void> {
    const reading = this.#reading;
    const end = Math.min(size, this.#taken + reading.room);
    const [bytesBefore, unpackedBefore] = [reading.bytes - this.#taken, reading.unpackedBytes - this.#taken];
    const intakeAt = (offset: number): Intake => {
      reading.bytes = bytesBefore + offset;
      reading.unpackedBytes = unpackedBefore + offset;
      return reading.intake(totalBytes);
    };
    for (let start = -1; start !== this.#taken && this.#taken < end; ) {
      start = this.#taken;
      const reports: Report[] = [];
      for (
        let offset = start;
        reading.settings.onProgress && offset < end && reports.length < reportsPerFileJob;
      ) {
        offset = Math.min(end, offset + bytesPerFileReport);
        reports.push({ offset, intake: intakeAt(offset) });
      }
      native.lineReaderWatch(
        this.#handle,
        Float64Array.from(reports, ({ offset }) => offset),
      );
      const job = (stop: SwitchHandle): Promise<number> =>
        native.lineReaderReadFile(this.#handle, descriptor, end, stop);
      this.#staged = this.#taken = await this.#run([[], reports], job, signal);
      intakeAt(this.#taken);
    }
  }

  endNow(): void {
    this.readNow(true);
    this.#judge();
  }

  async end(signal: AbortSignal): Promise<void> {
    await this.read(true, signal);
    this.#judge();
  }

  #judge(): void {
    if (
      this.#reading.settings.needsValidLine &&
      this.#firstFault !== undefined &&
      !native.lineReaderSigns(this.#handle).hasKey
    ) {
      const { message, line } = this.#firstFault;
      throw codedError(
        "ERR_INVALID_LINE",
        `no line is valid, so nothing was written; the first fault: ${message}`,
        { line },
      );
    }
    if (this.#reading.entries > this.#earlier) this.#diagnosis.warnOfMisreads();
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
    const reading = this.#reading;
    for (const { intake } of due) yield reading.report(intake, reading.entries);
    for (let i = 0; i < reached; i++) {
      yield* this.#reportFaults(progress[2 * i + 1]);
      yield reading.report(watched[i].intake, this.#earlier + progress[2 * i]);
    }
    yield* this.#reportFaults(Number.POSITIVE_INFINITY);
    reading.entries = this.#earlier + progress[2 * reached];
    reading.line = progress[2 * reached + 1];
    if (failure !== undefined) throw this.#diagnosis.explained(failure.error);
  }

  *#reportFaults(beforeLine: number): Generator<void, void> {
    const { onInvalid } = this.#reading.settings;
    while (onInvalid !== undefined) {
      const fault = native.lineReaderFault(this.#handle, beforeLine);
      if (fault === undefined) return;
      this.#firstFault ??= fault;
      yield this.#reading.callBack(
        onInvalid,
        this.#diagnosis.explained(fault) as StrcellError & { line: number },
      );
    }
  }
}
