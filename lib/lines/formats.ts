// Which options go with which format.
import { choiceArgument } from "../checks/arguments";
import { codedError } from "../checks/errors";
import type { Column } from "./columns";
import type { ReadSettings } from "./settings";

export const formats = ["csv", "tsv", "hosts", "jsonl", "combined"] as const;

const combinedFields = ["client", "user", "time", "method", "url", "status", "bytes", "referrer", "agent"];

/** Throws if some options cannot all be obeyed. */
export function refuseConflict(settings: ReadSettings): void {
  const { format, columns, separator, quotes, header, skipLastRows, decimal } = settings;
  const isTable = format === "csv" || format === "tsv";
  const tables = 'needs options.format, "csv" or "tsv"';
  if (!isTable && header) refuse("options.header", tables);
  if (!isTable && skipLastRows) refuse("options.skipLastRows", tables);
  if (!isTable && quotes) refuse("options.quotes", tables);
  if (decimal !== "" && !columns.some(({ type }) => type === "number" || type === "addend"))
    refuse("options.decimal", "needs a valueField that is read as numbers");
  if (!isTable && format !== undefined && (separator !== "" || quotes !== undefined))
    refuse(separator ? "options.separator" : "options.quotes", `does not go with the format "${format}"`);
  for (const column of columns) checkField(column, settings);
  if (isTable) checkTable(settings);
  if (format === undefined && separator !== "" && columns.every(({ field }) => field === undefined))
    refuse("options.separator", "needs options.field, to say which field to keep");
}

function refuse(name: string, problem: string): never {
  const option = /^options\.(\w+)/.exec(name)?.[1];
  throw codedError("ERR_INVALID_ARG_TYPE", `${name} ${problem}`, option ? { option } : {});
}

function checkField({ type, field, name }: Column, { format, header }: ReadSettings): void {
  if (format === "hosts" && (field !== undefined || type === "hex"))
    refuse(
      field === undefined ? "options.decode" : name,
      'does not go with the format "hosts", which keeps every name',
    );
  if (format === "combined") choiceArgument(field, name, combinedFields);
  if (format === "jsonl" && typeof field !== "string")
    refuse(name, 'must name a field, such as "req.url", in the format "jsonl"');
  if (typeof field === "object") refuse(name, 'can be an array of names only in the format "jsonl"');
  if (typeof field !== "string") return;
  if (format === undefined) refuse(name, 'must be an index; a name needs options.format, such as "csv"');
  if (header === false) refuse(name, "must be an index, since options.header is false");
}

function checkTable({ format, separator, delimiter, quotes }: ReadSettings): void {
  if (format === "tsv" && separator !== "" && separator !== "\t")
    refuse("options.separator", 'does not go with the format "tsv", which is split at tabs; use "csv"');
  const marks = `${format === "tsv" ? "\t" : separator || ",;\t"}${quotes === false ? "" : '"'}`;
  if (delimiter >= 0 && marks.includes(String.fromCharCode(delimiter)))
    refuse(
      "options.delimiter",
      "can be neither a quote nor a separator of the table; that needs options.separator or options.quotes",
    );
  if (quotes !== false && separator.includes('"')) refuse("options.separator", "cannot hold a quote");
}
