// The collections that lines can be read into.
import { type Bulk, type Handle, native, type ReadingHandle } from "../binding";
import { flagArgument } from "../checks/arguments";
import { codedError, outOfRange, wrongType } from "../checks/errors";
import type { ValueCodec } from "../codecs/value-codec";
import { fieldValuesArgument } from "../codecs/values";
import { byteValues } from "../codecs/values/bytes";
import { noValues } from "../codecs/values/none";
import { numberValues } from "../codecs/values/number";
import { inBackground } from "../io/background";
import { type Kind, kinds } from "../store/kinds";
import { Store } from "../store/store";
import { type Column, fieldArgument, isKept } from "./columns";
import type { AnyReadOptions } from "./options";
import type { ReadSettings, Shape } from "./settings";

/** Where one call's lines go. It is made for that call, and reads each of its options once. */
export interface Target<Result> extends Shape {
  open(settings: ReadSettings): ReadingHandle;
  /** `entries` is how many were read, with any repeats. */
  finish(reading: ReadingHandle, settings: ReadSettings, entries: number): Promise<Result>;
}

/** The same for one collection, which can also be had at once. */
export interface StoreTarget extends Target<Store> {
  finishNow(reading: ReadingHandle, settings: ReadSettings): Store;
}

/** The addon's `TableSink::Fold`. */
const folds = { count: 0, sum: 1, last: 2 };

/** As many as a spreadsheet has. */
const mostColumns = 16_384;

function endingIn(
  take: Bulk<ReadingHandle, Handle>,
  kind: Kind,
  values: ValueCodec = noValues,
): Pick<StoreTarget, "finish" | "finishNow"> {
  return {
    finishNow: (reading, { keys }) => new Store(take(reading), kind, { keys, values }),
    finish: async (reading, { keys, signal }) =>
      new Store(await inBackground((stop) => take(reading, stop), signal), kind, { keys, values }),
  };
}

export function intoVec(options: AnyReadOptions | undefined): StoreTarget {
  return {
    optionNames: ["dedupe", "sort"],
    columnsOf: (key) => [key],
    open: () =>
      native.readingIntoVec(
        flagArgument(options?.dedupe, "options.dedupe"),
        flagArgument(options?.sort, "options.sort"),
      ),
    ...endingIn(native.readingVec, kinds.vec),
  };
}

/** For a set or an interner. */
export function intoKeys(kind: Kind): Target<Store> {
  return {
    optionNames: [],
    columnsOf: (key) => [key],
    open: () => native.readingIntoTable(noValues.id, folds.last),
    ...endingIn(native.readingTable, kind),
  };
}

export function intoCounts(): Target<Store> {
  return {
    optionNames: ["valueField"],
    columnsOf: (key, { valueField }) =>
      valueField === undefined ? [key] : pairOf(key, valueField, "addend"),
    open: ({ columns }) =>
      native.readingIntoTable(numberValues.id, columns[1]?.type === "addend" ? folds.sum : folds.count),
    ...endingIn(native.readingTable, kinds.map, numberValues),
  };
}

export function intoMap(options: AnyReadOptions | undefined): Target<Store> {
  const values = valuesToRead(options);
  return {
    ...pairsOf(values),
    open: () => native.readingIntoTable(values.id, folds.last),
    ...endingIn(native.readingTable, kinds.map, values),
  };
}

export function valuesToRead(options: AnyReadOptions | undefined): ValueCodec {
  const name = options?.values;
  return fieldValuesArgument(name === undefined ? "string" : name);
}

export function pairsOf(values: ValueCodec): Shape {
  return {
    optionNames: ["valueField", "values"],
    columnsOf: (key, { valueField }) =>
      pairOf(key, valueField, values === numberValues ? "number" : values === byteValues ? "bytes" : "value"),
  };
}

function pairOf(key: Column, valueField: unknown, type: Column["type"]): Column[] {
  const name = "options.valueField";
  const field = fieldArgument(valueField, name);
  if (field === 0 && key.field === undefined)
    throw codedError(
      "ERR_INVALID_ARG_TYPE",
      `${name} is 0, so options.field must say which field has the key`,
    );
  // Beside a name, the addon supplies the 0, once the header shows that the value is elsewhere.
  return [
    key.field === undefined && typeof field === "number" ? { ...key, field: 0, name } : key,
    { type, field, name },
  ];
}

export function intoColumns(fields: unknown): Target<Store[]> {
  return {
    optionNames: [],
    columnsOf({ type, field }) {
      if (field !== undefined)
        throw codedError(
          "ERR_INVALID_ARG_TYPE",
          "options.field does not go with readColumns, which takes its fields as an array",
        );
      if (!Array.isArray(fields)) throw wrongType("fields", "an array of indices or names", fields);
      const { length } = fields;
      if (length < 1 || length > mostColumns)
        throw outOfRange("fields.length", `from 1 to ${mostColumns}`, length);
      return Array.from({ length }, (_, at) => {
        const name = `fields[${at}]`;
        return { type, field: fieldArgument(fields[at], name), name };
      });
    },
    open: ({ columns }) => native.readingIntoColumns(columns.filter(isKept).length - 1),
    finish: async (reading, { columns, keys }) =>
      columns
        .filter(isKept)
        .map((_, at) => new Store(native.readingColumn(reading, at), kinds.vec, { keys, values: noValues })),
  };
}
