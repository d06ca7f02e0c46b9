// The coders know a struct as an array. With the names from an ABI it can be an object too.
import type { Parameter } from "./artifact";

type Convert = (members: Parameter[], struct: unknown) => unknown;

/** Converts each struct among `values`, inside any arrays. What has the wrong shape is left for the coder to refuse. */
function eachStruct(parameters: Parameter[], values: unknown, convert: Convert): unknown {
  if (
    !Array.isArray(values) ||
    values.length !== parameters.length ||
    parameters.every(({ components }) => components === undefined)
  )
    return values;
  return values.map((value, index) => {
    const { type, components } = parameters[index];
    if (components === undefined) return value;
    const within = (each: unknown, depth: number): unknown => {
      if (depth === 0) return convert(components, each);
      return Array.isArray(each) && each.length <= 2 ** 24
        ? each.map((element) => within(element, depth - 1))
        : each;
    };
    return within(value, type.slice(type.lastIndexOf(")")).split("[").length - 1);
  });
}

const areNamed = (members: Parameter[]): boolean =>
  members.length > 0 && members.every(({ name }) => name !== "");

export function structsAsArrays(parameters: Parameter[], values: unknown): unknown {
  return eachStruct(parameters, values, (members, struct) => {
    const isObject =
      areNamed(members) && typeof struct === "object" && struct !== null && !Array.isArray(struct);
    return structsAsArrays(
      members,
      isObject ? members.map(({ name }) => (struct as Record<string, unknown>)[name]) : struct,
    );
  });
}

export function structsAsObjects(parameters: Parameter[], values: unknown): unknown[] {
  return eachStruct(parameters, values, (members, struct) => {
    const fields = structsAsObjects(members, struct);
    return areNamed(members)
      ? Object.fromEntries(members.map(({ name }, index) => [name, fields[index]]))
      : fields;
  }) as unknown[];
}
