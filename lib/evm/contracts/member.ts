// A function, event or error with its types resolved.
import { resolveType } from "../abi/resolve";
import type { TupleCoder } from "../abi/sequences";
import type { Hex } from "../bytes";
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

export class Member {
  readonly inputs: TupleCoder;
  readonly signature: string;
  readonly topic: Hex;
  readonly selector: Uint8Array;

  constructor(readonly entry: Entry) {
    this.inputs = coderOf(entry.inputs);
    this.signature = entry.name + this.inputs.name;
    const hash = keccak256(Buffer.from(this.signature));
    this.topic = hash.toHex();
    this.selector = hash.asBytes().slice(0, 4);
  }

  decoded(args: unknown[]): Decoded {
    const named = this.entry.inputs.flatMap(({ name }, index) => (name === "" ? [] : [[name, args[index]]]));
    return { name: this.entry.name, signature: this.signature, args, fields: Object.fromEntries(named) };
  }
}
