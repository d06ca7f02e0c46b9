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
  /** As it stands in the signature of a library's function, where enums, structs and contracts go by name. */
  libraryType: string;
  /** Of a struct, or of the structs in an array. */
  components: Parameter[] | undefined;
}

export interface Entry {
  kind: "function" | "event" | "error" | "constructor";
  name: string;
  inputs: Parameter[];
  outputs: Parameter[];
  anonymous: boolean;
  isOfLibrary: boolean;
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
    const written = stringOf(parameter.type, `${place}.type`).replace(/^address payable\b/, "address");
    const [stem] = written.split("[", 1);
    const standIn = standInFor(parameter) ?? stem;
    if (standIn === "tuple" && depth === maxTypeDepth)
      throw invalidType(written, 0, `nesting deeper than ${maxTypeDepth}`);
    const components =
      standIn === "tuple" ? parametersOf(parameter.components, `${place}.components`, depth + 1) : undefined;
    const type = (components ? listOf(components) : standIn) + written.slice(stem.length);
    if (type.length > maxTypeLength) throw invalidType(type, maxTypeLength, "too many characters");
    const structName = /^struct (.+)/.exec(String(parameter.internalType))?.[1];
    return {
      name: stringOf(parameter.name ?? "", `${place}.name`),
      type,
      libraryType: stem === "tuple" ? (structName ?? type) : written,
      components,
      indexed: parameter.indexed === true,
    };
  });
}

function hasTypeByName(parameters: Parameter[]): boolean {
  return parameters.some(({ type, libraryType, components }) =>
    components ? hasTypeByName(components) : type !== libraryType,
  );
}

/** The type that encodes one which the ABI gives by its name, as in `Lib.Kind`. */
function standInFor({ type, internalType, components }: Record<string, unknown>): string | undefined {
  if (typeof type !== "string" || type.endsWith(" storage")) return undefined;
  if (internalType === `contract ${type}`) return "address";
  if (internalType !== `enum ${type}` && !type.includes(".")) return undefined;
  return components === undefined ? "uint8" : "tuple";
}

/** The tuple of their types. */
export const listOf = (parameters: Parameter[]): string =>
  `(${parameters.map(({ type }) => type).join(",")})`;

/** Its functions, events and errors, and its constructor. */
export function entriesOf(artifact: unknown): Entry[] {
  const abi = Array.isArray(artifact) ? artifact : Object(artifact).abi;
  if (!Array.isArray(abi))
    throw wrongType("artifact", "a parsed JSON ABI, or an object with one as its abi", artifact);
  const entries = Array.from(abi, (item, index): Entry[] => {
    const place = `abi[${index}]`;
    const { type: kind = "function", name, inputs = [], outputs = [], anonymous } = objectOf(item, place);
    if (kind !== "function" && kind !== "event" && kind !== "error" && kind !== "constructor") return [];
    return [
      {
        kind,
        name: kind === "constructor" ? "" : stringOf(name, `${place}.name`),
        isOfLibrary: false,
        inputs: parametersOf(inputs, `${place}.inputs`),
        outputs: parametersOf(outputs, `${place}.outputs`),
        anonymous: anonymous === true,
      },
    ];
  }).flat();
  // Only a library has types by name in its ABI, and code that starts by comparing its own address.
  const isLibrary =
    /730{40}3014/.test(bytecodeIn(artifact) ?? "") ||
    entries.some(({ inputs, outputs }) => hasTypeByName([...inputs, ...outputs]));
  return entries.map((entry) => ({ ...entry, isOfLibrary: isLibrary && entry.kind === "function" }));
}

/** Hardhat and `contract` record the name at the top, and Foundry in solc's metadata. */
export function nameIn(artifact: unknown): string | undefined {
  const { contractName, name: own, metadata } = Object(artifact);
  const name: unknown = contractName ?? own ?? Object.values(metadata?.settings?.compilationTarget ?? {})[0];
  return typeof name === "string" ? name : undefined;
}

/** Its creation code, as Hardhat, Foundry, solc or `contract` records it. */
export function bytecodeIn(artifact: unknown): string | undefined {
  const { bytecode = Object(artifact).evm?.bytecode } = Object(artifact);
  const code: unknown = bytecode?.object ?? bytecode;
  return typeof code === "string" ? code.replace(/^0x/, "") : undefined;
}
