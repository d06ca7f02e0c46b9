// What to tell the caller about input that does not fit the options.
import { isTable, type ReadSettings } from "./settings";

const skipping = "set the lossy option, or leave such lines out with onInvalid";

export const generalCure = `name its encoding with the encoding option, such as "windows-1252", or ${skipping}`;

export const cureForStrayBytes = `the rest is UTF-8, so ${skipping}`;

export const cureForQuotedTabs =
  'quotes are plain text in the format "tsv"; for a spreadsheet\'s export, which quotes fields, use "csv"';

/** The likelier come first. A single column often has one of the last two in every value. */
const commonSeparators = ["\t", ";", ",", "|", ":", " "];

/** One that most lines at the start of the input have. `head` is that start, in any encoding that extends ASCII. */
function likelySeparator(head: Buffer, missing: string, settings: ReadSettings): string | undefined {
  const { delimiter, skipLines, comment } = settings;
  const text = head.toString("latin1");
  const lines = (
    delimiter < 0 ? text.replaceAll("\0", "").split(/\r\n?|\n/) : text.split(String.fromCharCode(delimiter))
  )
    .slice(skipLines)
    .filter((line) => line.trim() !== "" && !(comment !== "" && line.startsWith(comment)));
  return commonSeparators
    .slice(0, settings.separator === "" ? -2 : undefined)
    .find(
      (other) =>
        other !== missing && lines.filter((line) => line.includes(other)).length > 0.6 * lines.length,
    );
}

function hintOf(likely: string, { format }: ReadSettings): string {
  const cure = format === "tsv" ? 'set the format option to "csv", and ' : "";
  return `the lines seem to be split by ${JSON.stringify(likely)}: ${cure}set the separator option to that`;
}

/** For the end of an invalid line's error. `missing` is the separator, which no line so far has had. */
export function separatorHint(head: Buffer, missing: string, settings: ReadSettings): string | undefined {
  const likely = likelySeparator(head, missing, settings);
  return likely === undefined ? undefined : hintOf(likely, settings);
}

/** For a source that was read to its end, in which no line had the separator `missing`. */
export function separatorWarning(head: Buffer, missing: string, settings: ReadSettings): string | undefined {
  const hint = separatorHint(head, missing, settings);
  // A table of one column has no separator.
  const isOneColumn = isTable(settings) && hint === undefined;
  if (isOneColumn) return undefined;
  return `no line has the separator ${JSON.stringify(missing)}, so each was kept whole${hint ? `; ${hint}` : ""}`;
}

/** For a table with no header, in which the first row has `guessed` and a later one does not. */
export function doubtfulSeparatorWarning(guessed: string): string {
  return `rows were cut at ${JSON.stringify(guessed)}, which the first one has and others lack; set the separator option, which for a single column may be ","`;
}

/** Whether the start of the input has a field that a tab or a line's start, and a quote, begin. */
export function hasQuotedTabs(head: Buffer): boolean {
  return /(^|[\t\r\n])"/.test(head.toString("latin1").replaceAll("\0", ""));
}
