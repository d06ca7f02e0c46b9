import { codedError, describe } from "../../checks/errors";
import { resolveType } from "../abi/resolve";
import type { TupleCoder } from "../abi/sequences";
import { encodeList } from "../abi/sol-type";
import { concatenated } from "../bytes";
import type { Entry } from "./artifact";
import { coderOf, Member, unlessUnknownType } from "./member";
import { structsAsArrays } from "./structs";

class ContractFunction extends Member {
  readonly outputs: TupleCoder = coderOf(this.entry.outputs);

  encode(args: unknown): Uint8Array<ArrayBuffer> {
    return concatenated([this.selector, encodeList(this.inputs, structsAsArrays(this.entry.inputs, args))]);
  }
}

/** The functions of one ABI. Each is resolved when first used, so one of a type we lack spoils no other. */
export class Functions {
  readonly #entries: Entry[];
  readonly #found = new Map<string, ContractFunction>();

  constructor(entries: Entry[]) {
    this.#entries = entries.filter(({ kind }) => kind === "function");
  }

  /** By its name, or by its signature if it has overloads. */
  find(key: string): ContractFunction {
    const found = this.#found.get(key) ?? this.#search(key);
    if (key === found.entry.name || key === found.signature) this.#found.set(key, found);
    return found;
  }

  #search(key: string): ContractFunction {
    const [name] = key.split("(", 1);
    const named = this.#entries
      .filter((entry) => entry.name === name)
      .map((entry) => unlessUnknownType(() => new ContractFunction(entry)));
    const overloads = named.filter((overload) => overload instanceof ContractFunction);
    if (overloads.length === 0 && named.length > 0) throw named[0];
    if (overloads.length === 0)
      throw codedError("ERR_OUT_OF_RANGE", `the ABI has no function named ${describe(name)}`);
    const signature = key === name ? overloads[0].signature : name + resolveType(key.slice(name.length)).name;
    const found = overloads.find((overload) => overload.signature === signature);
    if (
      found !== undefined &&
      (key !== name ||
        named.every((overload) => overload instanceof ContractFunction && overload.signature === signature))
    )
      return found;
    const choices = overloads.map((overload) => overload.signature).join(", ");
    throw codedError(
      "ERR_OUT_OF_RANGE",
      `name must be one of the signatures ${choices}; received ${describe(key)}`,
    );
  }
}
