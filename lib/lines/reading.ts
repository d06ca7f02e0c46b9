import { type Handle, native, type ReadingHandle } from "../binding";
import { codedError, hasCode } from "../checks/errors";
import { caseTables } from "./lower-case";
import { columnTypes, formats, type ReadSettings } from "./settings";
import type { Target } from "./targets";

/** How much of the sources has been taken in. */
export interface Intake {
  bytes: number;
  totalBytes: number | undefined;
  /** Only once a source has turned out to be compressed. */
  unpackedBytes?: number;
}

/** What one call's sources share: the addon's sink, and the sums for progress and limits. Call `dispose` when done. */
export class Reading {
  readonly settings: ReadSettings;
  readonly handle: ReadingHandle;
  /** The entries that the caller has been told of, or could have been. */
  entries = 0;
  /** The line of the current source that the reader has come to. */
  line = 1;
  bytes = 0;
  unpackedBytes = 0;
  hasUnpacked = false;
  readonly #options: Handle<"line options">;
  /** What a callback has thrown. */
  #thrown: unknown;

  constructor(settings: ReadSettings, target: Target<unknown>) {
    this.settings = settings;
    this.handle = target.open(settings);
    this.#options = nativeOptions(settings);
  }

  /** How many more unpacked bytes `maxBytes` allows. */
  get room(): number {
    return this.settings.maxBytes - this.unpackedBytes;
  }

  startSource(markLength: number, hasSequel: boolean): void {
    native.lineReaderStart(this.handle, this.#options, markLength, hasSequel);
  }

  intake(totalBytes: number | undefined): Intake {
    const { bytes, unpackedBytes } = this;
    return this.hasUnpacked ? { bytes, totalBytes, unpackedBytes } : { bytes, totalBytes };
  }

  report(intake: Intake, lines: number): void {
    this.callBack(this.settings.onProgress, { ...intake, lines });
  }

  callBack<Argument>(callback: ((argument: Argument) => void) | undefined, argument: Argument): void {
    this.settings.signal?.throwIfAborted();
    try {
      callback?.(argument);
    } catch (error) {
      this.#thrown = error;
      throw error;
    }
  }

  /** Whether the caller made it, and so expects it back as it is. */
  isCallers(error: unknown): boolean {
    return error === this.#thrown || error === this.settings.signal?.reason;
  }

  overLimit(): Error {
    const { line, settings } = this;
    const message = `line ${line} takes the input past ${settings.maxBytes} bytes, the limit of the maxBytes option`;
    return codedError("ERR_CAPACITY", message, { line });
  }

  /** `error`, with the line and the cure if it is a lack of memory. */
  explained(error: unknown): unknown {
    if (!hasCode(error, "ERR_OUT_OF_MEMORY") || error.line !== undefined || this.isCallers(error))
      return error;
    const { line } = this;
    const cure = "to refuse such input sooner, set the maxBytes option or the maxLineBytes option";
    return codedError("ERR_OUT_OF_MEMORY", `${error.message} at line ${line}; ${cure}`, {
      line,
      cause: error,
    });
  }

  dispose(): void {
    native.dispose(this.handle);
    native.dispose(this.#options);
  }
}

function nativeOptions(settings: ReadSettings): Handle<"line options"> {
  const { columns, delimiter, lowerCase } = settings;
  const options = native.lineOptionsCreate(
    formats.indexOf(settings.format),
    delimiter,
    settings.skipLines,
    settings.maxLineBytes,
    settings.comment,
    settings.separator,
  );
  const refusesMisreads = delimiter < 0 && settings.encoding !== "utf-8";
  native.lineOptionsSetChecks(options, settings.lossy, settings.onInvalid !== undefined, refusesMisreads);
  const needsTables = lowerCase || columns.some(({ field }) => /[^ -~]/.test(String(field)));
  native.lineOptionsSetCleaning(
    options,
    settings.trim,
    lowerCase,
    settings.skipEmpty,
    caseTables(needsTables),
  );
  for (const { type, field } of columns) {
    const isNamed = typeof field === "string";
    const fieldFrom1 = typeof field === "number" ? field + 1 : 0;
    native.lineOptionsAddColumn(
      options,
      columnTypes.indexOf(type),
      fieldFrom1,
      isNamed,
      isNamed ? field : "",
    );
  }
  return options;
}
