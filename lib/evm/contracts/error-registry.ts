import { iterableArgument } from "../../checks/arguments";
import { hasCode } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { decodeList } from "../abi/sol-type";
import { type BytesOrHex, bytesOrHexArgument, toHex } from "../bytes";
import type { EvmErrorCode } from "../errors";
import { type Artifact, entriesOf, nameIn } from "./artifact";
import { type Decoded, Member, unlessUnknownType } from "./member";

/** A decoded revert. */
export interface DecodedError extends Decoded {
  /** The first contract added that declares it. Undefined for `Error`, `Panic` and a contract with no name. */
  contract: string | undefined;
}

const builtIn = [
  { type: "error", name: "Error", inputs: [{ name: "message", type: "string" }] },
  { type: "error", name: "Panic", inputs: [{ name: "code", type: "uint256" }] },
];

/**
 * The custom errors of any number of contracts, with `Error(string)` and `Panic(uint256)` built in.
 * @example
 * new ErrorRegistry([token, vault]).decode(revertData)?.name;
 */
export class ErrorRegistry {
  static readonly #shared = new ErrorRegistry();

  /** The one that `contract(artifact, { register: true })` adds to. A manager and `read` consult it last. */
  static get shared(): ErrorRegistry {
    return ErrorRegistry.#shared;
  }

  /** Two signatures may share their four bytes. */
  readonly #bySelector = new Map<string, { error: Member; contract: string | undefined }[]>();

  /** Each of `contracts` is as for `add`. */
  constructor(contracts: Iterable<Artifact> = []) {
    refuseExtra("ErrorRegistry", 1, arguments);
    this.add(builtIn);
    for (const each of iterableArgument(contracts, "contracts")) this.add(each);
  }

  /** Adds the errors of a `Contract`, an artifact or a bare ABI. */
  add(source: Artifact): this {
    refuseExtra("add", 1, arguments);
    const errors = entriesOf(source)
      .filter(({ kind }) => kind === "error")
      .map((entry) => unlessUnknownType(() => new Member(entry)))
      .filter((error) => error instanceof Member);
    const contract = nameIn(source);
    for (const error of errors) {
      const selector = toHex(error.selector);
      const known = this.#bySelector.get(selector) ?? [];
      if (known.every((other) => other.error.signature !== error.signature)) known.push({ error, contract });
      this.#bySelector.set(selector, known);
    }
    return this;
  }

  /** The error that revert data holds, or undefined if that is unknown, short or malformed. */
  decode(data: BytesOrHex): DecodedError | undefined {
    const bytes = bytesOrHexArgument(data, "data");
    for (const { error, contract } of this.#bySelector.get(toHex(bytes.subarray(0, 4))) ?? []) {
      try {
        return { contract, ...error.decoded(decodeList(error.inputs, bytes.subarray(4), undefined, true)) };
      } catch (failure) {
        if (!hasCode<EvmErrorCode>(failure, "ERR_ABI_DECODE")) throw failure;
      }
    }
    return undefined;
  }
}
