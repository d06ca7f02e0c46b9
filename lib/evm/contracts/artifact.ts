// Reads a JSON ABI, bare or in a compiler's artifact.
import { wrongType } from "../../checks/errors";
import { invalidType, maxTypeDepth, maxTypeLength } from "../abi/parse-type";

/** A JSON ABI, or a Foundry or Hardhat artifact that holds one. */
export type Artifact = readonly unknown[] | { readonly abi: readonly unknown[] };

export interface Parameter {
  name: string;
  /** With its tuples spelled out. */
  type: string;
  indexed: boolean;
}

export interface Entry {
  kind: "function" | "event" | "error";
  name: string;
  inputs: Parameter[];
  outputs: Parameter[];
  anonymous: boolean;
}

function objectOf(value: unknown, name: string): Record<string, unknown> {
  if (typeof value === "object" && value !== null) return value as Record<string, unknown>;
  throw wrongType(name, "an object", value);
}

function stringOf(value: unknown, name: string): string {
  if (typeof value === "string") return value;
  throw wrongType(name, "a string", value);
}

function parametersOf(list: unknown, name: string, depth = 0): Parameter[] {
  if (!Array.isArray(list)) throw wrongType(name, "an array", list);
  return Array.from(list, (item, index) => {
    const place = `${name}[${index}]`;
    const parameter = objectOf(item, place);
    let type = stringOf(parameter.type, `${place}.type`);
    if (/^tuple(\[|$)/.test(type)) {
      if (depth === maxTypeDepth) throw invalidType(type, 0, `nesting deeper than ${maxTypeDepth}`);
      type =
        listOf(parametersOf(parameter.components, `${place}.components`, depth + 1)) +
        type.slice("tuple".length);
      if (type.length > maxTypeLength) throw invalidType(type, maxTypeLength, "too many characters");
    }
    return {
      name: stringOf(parameter.name ?? "", `${place}.name`),
      type,
      indexed: parameter.indexed === true,
    };
  });
}

/** The tuple of their types. */
export const listOf = (parameters: Parameter[]): string =>
  `(${parameters.map(({ type }) => type).join(",")})`;

/** Its functions, events and errors. */
export function entriesOf(artifact: unknown): Entry[] {
  const abi = Array.isArray(artifact) ? artifact : Object(artifact).abi;
  if (!Array.isArray(abi))
    throw wrongType("artifact", "a parsed JSON ABI, or an object with one as its abi", artifact);
  return Array.from(abi, (item, index): Entry[] => {
    const place = `abi[${index}]`;
    const { type: kind = "function", name, inputs = [], outputs = [], anonymous } = objectOf(item, place);
    if (kind !== "function" && kind !== "event" && kind !== "error") return [];
    return [
      {
        kind,
        name: stringOf(name, `${place}.name`),
        inputs: parametersOf(inputs, `${place}.inputs`),
        outputs: parametersOf(outputs, `${place}.outputs`),
        anonymous: anonymous === true,
      },
    ];
  }).flat();
}

/** Hardhat and `contract` record the name at the top, and Foundry in solc's metadata. */
export function nameIn(artifact: unknown): string | undefined {
  const { contractName, name: own, metadata } = Object(artifact);
  const name: unknown = contractName ?? own ?? Object.values(metadata?.settings?.compilationTarget ?? {})[0];
  return typeof name === "string" ? name : undefined;
}
