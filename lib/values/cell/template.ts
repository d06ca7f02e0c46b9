import { wrongType } from "../../checks/errors";

export function isTemplate(value: unknown): value is TemplateStringsArray {
  return Array.isArray(value) && "raw" in value;
}

/** The text of a number, a bigint or a boolean, as `String` gives it. Anything else is returned as it is. */
export function spelledOut(value: unknown): unknown {
  const type = typeof value;
  return type === "number" || type === "bigint" || type === "boolean" ? String(value) : value;
}

/** A tagged template's literal parts and values, in order. */
export function templateParts(literals: TemplateStringsArray, values: readonly unknown[]): unknown[] {
  if (!isTemplate(literals)) throw wrongType("literals", "the strings of a tagged template", literals);
  return literals.flatMap((literal, index) => {
    // A tagged template may hold a bad escape, which arrives as undefined.
    if (literal === undefined) throw wrongType("the template", "free of bad escapes", literals.raw[index]);
    return index < values.length ? [literal, values[index]] : [literal];
  });
}
