import { native } from "../binding";
import { codedError, hasCode, type StrcellError } from "../checks/errors";
import { warn } from "../checks/warnings";
import {
  cureForQuotedTabs,
  cureForStrayBytes,
  doubtfulSeparatorWarning,
  generalCure,
  hasQuotedTabs,
  separatorHint,
  separatorWarning,
} from "./advice";
import type { Reading } from "./reading";
import { located, nameOf, type Origin } from "./source-list";
import { Undecodables } from "./undecodables";

/** Turns what the addon finds in one source into errors and warnings that name the cause. No job may be running. */
export class Diagnosis {
  readonly undecodable: Undecodables;
  readonly #reading: Reading;
  readonly #origin: Origin;
  readonly #encoding: string;
  readonly #head: Buffer;
  /** For the source's invalid lines. It is worked out for the first. */
  #hint: string | undefined;

  /** `head` is the start of the source, unpacked. */
  constructor(reading: Reading, origin: Origin, encoding: string, head: Buffer) {
    this.undecodable = new Undecodables(reading.settings.delimiter);
    this.#reading = reading;
    this.#origin = origin;
    this.#encoding = encoding;
    this.#head = head;
  }

  explained(error: unknown): unknown {
    if (hasCode(error, "ERR_INVALID_UTF8")) return located(this.#aboutEncoding(error), this.#origin);
    if (hasCode(error, "ERR_INVALID_LINE") && !error.message.includes('option to "csv"')) {
      this.#hint ??= this.#hintOnSyntax();
      const { code, message, line } = error;
      if (this.#hint !== "")
        return located(codedError(code, `${message}; ${this.#hint}`, { line }), this.#origin);
    }
    return located(this.#reading.explained(error), this.#origin);
  }

  /** For a source that has been read to its end, and has given some entries. */
  warnOfMisreads(): void {
    const { handle, settings } = this.#reading;
    const signs = native.lineReaderSigns(handle);
    const { missingSeparator: missing, doubtfulSeparator: doubtful } = signs;
    const warnings = [
      missing !== "" && separatorWarning(this.#head, missing, settings),
      doubtful !== ""
        ? doubtfulSeparatorWarning(doubtful)
        : signs.isRagged &&
          "the rows differ in their number of fields, as when a value such as 1,500 lacks its quotes; " +
            "name a field of the header, if there is one, to have wider rows refused",
      signs.hasKeptQuotes
        ? `a field was kept with its quotes: ${cureForQuotedTabs}`
        : signs.hasCutQuotes &&
          `a quoted field seems to have been cut at a tab or a line break: ${cureForQuotedTabs}`,
      signs.hasKeptPadding &&
        "a space follows the separator, and was kept as a part of the field; set the trim option to drop it",
      signs.endsWithTotals && "the last row looks like a row of totals, and was read as data",
    ];
    const name = nameOf(this.#origin);
    for (const warning of warnings) if (warning) warn(name === undefined ? warning : `${name}: ${warning}`);
  }

  #hintOnSyntax(): string {
    const { handle, settings } = this.#reading;
    if (settings.format === "tsv" && hasQuotedTabs(this.#head)) return cureForQuotedTabs;
    const missing = native.lineReaderSigns(handle).missingSeparator;
    const isSplit = settings.columns.some(({ field }) => field !== undefined);
    return (isSplit && missing !== "" && separatorHint(this.#head, missing, settings)) || "";
  }

  #aboutEncoding({ code, message, line, offset: staged = 0 }: StrcellError): StrcellError {
    const offset = this.undecodable.take(staged);
    if (offset === undefined) {
      const cure = native.lineReaderSigns(this.#reading.handle).seemsUtf8 ? cureForStrayBytes : generalCure;
      return codedError(code, `${message}; ${cure}`, { line, offset: staged });
    }
    return codedError(
      this.#encoding.startsWith("utf-16") ? "ERR_INVALID_UTF16" : code,
      `invalid ${this.#encoding} on line ${line} (offset ${offset}); ${generalCure}`,
      { line, offset },
    );
  }
}
