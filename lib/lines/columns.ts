// The fields that a read looks at: those that it keeps, and those of `where`.
import { isMap } from "node:util/types";
import { countArgument } from "../checks/arguments";
import { outOfRange, wrongType } from "../checks/errors";
import type { Field, ReadLinesOptions } from "./options";

/** A part of each line. Without a field, it is all of it. */
export interface Column {
  /** The addon's `LineColumn::Type`. */
  readonly type: "key" | "hex" | "value" | "bytes" | "number" | "addend" | "condition";
  readonly field: Field | undefined;
  /** The option or argument that gave the field. */
  readonly name: string;
  /** In JSON, the names of the objects that lead to the field. */
  readonly parents?: readonly string[];
  /** Those that a condition lets through. */
  readonly values?: readonly string[];
}

/** As deep as a line of JSON may be. */
const longestPath = 1024;

export function isKept({ type }: Column): boolean {
  return type !== "condition";
}

export function fieldArgument(value: unknown, name: string): Field {
  if (typeof value === "number") return countArgument(value, name);
  if (!Array.isArray(value)) return textArgument(value, name, "a number, a name, or an array of names");
  return pathOf(value, name).map((part) => textArgument(part, name, "an array of names"));
}

/** For JSON: the field's own name, apart from the rest of its path. */
export function withParents(column: Column): Column {
  const { field, name } = column;
  if (field === undefined || typeof field === "number") return column;
  const parents = pathOf(typeof field === "string" ? field.split(".") : field, name);
  return { ...column, field: parents.pop(), parents };
}

/** An object's keys are all strings. One of digits is an index, unless the fields that are `kept` have names. */
export function conditionsOf(where: unknown, format: ReadLinesOptions["format"], kept: Column[]): Column[] {
  if (where === undefined) return [];
  const name = "options.where";
  const hasNames =
    format !== undefined && kept.some(({ field }) => field !== undefined && typeof field !== "number");
  const fieldOf = (key: string): Field => (!hasNames && /^\d+$/.test(key) ? Number(key) : key);
  if (typeof where !== "object" || where === null || (Symbol.iterator in where && !isMap(where)))
    throw wrongType(name, "an object or a Map of fields and their values", where);
  const pairs = isMap(where)
    ? [...where]
    : Object.entries(where).map(([key, value]) => [fieldOf(key), value]);
  return pairs.map(([field, wanted]) => ({
    type: "condition",
    field: fieldArgument(field, name),
    name,
    values: Array.from(Array.isArray(wanted) ? wanted : [wanted], (value: unknown) =>
      ["number", "bigint", "boolean"].includes(typeof value)
        ? String(value)
        : textArgument(value, name, "made of strings, numbers, booleans, or arrays of those"),
    ),
  }));
}

function pathOf<Name>(names: readonly Name[], name: string): Name[] {
  const { length } = names;
  if (length < 1 || length > longestPath)
    throw outOfRange(name, `a path of 1 to ${longestPath} names`, length);
  return Array.from({ length }, (_, at) => names[at]);
}

function textArgument(value: unknown, name: string, expected: string): string {
  if (typeof value !== "string") throw wrongType(name, expected, value);
  if (value.isWellFormed()) return value;
  throw outOfRange(name, "text with no lone surrogate", value);
}
