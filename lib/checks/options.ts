import { describe, wrongType } from "./errors";
import { warnOnce } from "./warnings";

const noOptions = Object.freeze({});

/** What other libraries call some of our options. */
const synonyms = new Map(
  Object.entries({
    startsWith: "prefix",
    endsWith: "suffix",
    includes: "contains",
    charset: "encoding",
    input: "data",
    gasPrice: "maxFeePerGas",
    gte: "from",
    lt: "to",
  }),
);

/** An object of options. One that is not among `known` gets a warning. */
export function optionsArgument<T extends object>(
  value: T | undefined,
  known: readonly (keyof NoInfer<T> & string)[],
  name = "options",
): Partial<T> {
  if (value === undefined) return noOptions;
  if (typeof value !== "object" || value === null) throw wrongType(name, "an object", value);
  if (value instanceof AbortSignal) {
    warnOnce(`${name} is an AbortSignal, and is not used. Did you mean { signal }?`);
    return noOptions;
  }
  for (const key in value) {
    if (known.includes(key) || value[key] === undefined) continue;
    const others = known.length > 1 ? ` The known ones are ${known.join(", ")}.` : "";
    warnOnce(
      `${describe(key)} in ${name} is unknown, and is not used. Did you mean '${nearest(key, known)}'?${others}`,
    );
  }
  return value;
}

/** `Array.prototype.map` passes an index and the array after each value, and that is no option. */
export function unlessMapped<T>(options: T | number, array: unknown): T | undefined {
  return typeof options === "number" && Array.isArray(array) ? undefined : (options as T);
}

function nearest(key: string, known: readonly string[]): string {
  const synonym = synonyms.get(key) ?? "";
  const sought = known.includes(synonym) ? synonym : key.slice(0, 40);
  const distances = known.map((name) => distance(sought.toLowerCase(), name.toLowerCase()));
  return known[distances.indexOf(Math.min(...distances))];
}

/** The addon has a faster one, but it is loaded on top of this folder. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j] + (a[i] === b[j] ? 0 : 1), row[j + 1] + 1, next[j] + 1));
    row = next;
  }
  return row[b.length];
}
