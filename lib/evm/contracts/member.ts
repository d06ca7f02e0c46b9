// A function, event or error with its types resolved.

import { hasCode } from "../../checks/errors";
import { resolveType } from "../abi/resolve";
import type { TupleCoder } from "../abi/sequences";
import type { Hex } from "../bytes";
import type { EvmErrorCode } from "../errors";
import { keccak256 } from "../keccak";
import { type Entry, listOf, type Parameter } from "./artifact";

/** A decoded event or error. */
export interface Decoded {
  /** Its name. */
  name: string;
  /** Its name and canonical types, as in `Transfer(address,address,uint256)`. */
  signature: string;
  /** Its arguments, in the order declared. */
  args: unknown[];
  /** Those that have names, by name. */
  fields: Record<string, unknown>;
}

export const coderOf = (parameters: Parameter[]): TupleCoder => resolveType(listOf(parameters)) as TupleCoder;

/** What `resolve` gives, or else its error about a type that we lack, which must spoil no other member. */
export function unlessUnknownType<T>(resolve: () => T): T | Error {
  try {
    return resolve();
  } catch (error) {
    if (hasCode<EvmErrorCode>(error, "ERR_INVALID_TYPE")) return error;
    throw error;
  }
}

export class Member {
  readonly inputs: TupleCoder;
  readonly signature: string;
  readonly topic: Hex;
  readonly selector: Uint8Array;

  constructor(readonly entry: Entry) {
    this.inputs = coderOf(entry.inputs);
    this.signature = entry.name + this.inputs.name;
    const hashed = entry.isOfLibrary
      ? `${entry.name}(${entry.inputs.map(({ libraryType }) => libraryType).join(",")})`
      : this.signature;
    const hash = keccak256(Buffer.from(hashed));
    this.topic = hash.toHex();
    this.selector = hash.asBytes().slice(0, 4);
  }

  decoded(args: unknown[]): Decoded {
    const named = this.entry.inputs.flatMap(({ name }, index) => (name === "" ? [] : [[name, args[index]]]));
    return { name: this.entry.name, signature: this.signature, args, fields: Object.fromEntries(named) };
  }
}
