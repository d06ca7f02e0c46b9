import { flagArgument, functionArgument } from "../../checks/arguments";
import { wrongType } from "../../checks/errors";
import { refuseExtra } from "../../checks/extra-arguments";
import { optionsArgument, unlessMapped } from "../../checks/options";
import { stringArgument } from "../../values/text/value";
import { type DecodeOptions, decodeList, encodeList } from "../abi/sol-type";
import { type AddressLike, addressArgument } from "../address";
import { type BytesOrHex, bytesOrHexArgument, concatenated } from "../bytes";
import { evmError } from "../errors";
import { type Provider, providerArgument } from "../rpc/provider";
import { succeeded } from "../rpc/receipt";
import { type Artifact, bytecodeIn, entriesOf, nameIn } from "./artifact";
import { type BoundContract, bound } from "./bound";
import { ErrorRegistry } from "./error-registry";
import { Events, type Log } from "./events";
import { Functions } from "./functions";
import type { AbiOf } from "./infer";
import type { Decoded } from "./member";
import { coderOf } from "./member";
import { structsAsArrays } from "./structs";

/** What `contract` returns. Its functions need no receiver. */
export interface Contract<Abi extends readonly unknown[] = readonly unknown[]> {
  /** From the options or the artifact. A bare ABI has none. */
  readonly name: string | undefined;
  /** Its JSON ABI. */
  readonly abi: readonly unknown[];
  /** The contract at `address`, to read from and to make requests for. Their types are inferred from an `as const` ABI. */
  at(address: AddressLike, provider: Provider): BoundContract<Abi>;
  /** The artifact's creation code and the constructor's arguments, as the `data` of a transaction with no recipient. */
  encodeDeploy(args?: readonly unknown[]): Uint8Array<ArrayBuffer>;
  /** The calldata for a function. One with overloads is named by its signature, as in `mint(address,uint256)`. */
  encodeCall(name: string, args?: readonly unknown[]): Uint8Array<ArrayBuffer>;
  /** The function's results, as an array however many there are. */
  decodeResult(name: string, data: BytesOrHex, options?: DecodeOptions): unknown[];
  /**
   * The event, or undefined for one that is not in the ABI or is anonymous. An indexed string, `bytes`, array or
   * struct is given as the `B256` hash that its topic holds.
   * @throws `ERR_ABI_DECODE`, also if the number of topics is not the event's.
   */
  decodeLog(log: Log, options?: DecodeOptions): Decoded | undefined;
  /**
   * Reduces, in order, the known events that `address` emitted.
   * @throws `ERR_REVERTED` if the transaction reverted.
   */
  foldEvents<State>(
    receipt: { readonly status: unknown; readonly logs: readonly Log[] },
    address: AddressLike,
    initial: State,
    reducer: (state: State, event: Decoded) => State,
  ): State;
}

/**
 * Encodes calls to a contract, and decodes its results and events. With `register`, its errors join `ErrorRegistry.shared`.
 * @example
 * const token = contract(JSON.parse(readFileSync("out/Token.sol/Token.json", "utf8")));
 * token.encodeCall("transfer", [recipient, 5n]);
 */
export function contract<const Source extends Artifact>(
  artifact: Source,
  options?: { name?: string; register?: boolean },
): Contract<AbiOf<Source>> {
  const entries = entriesOf(artifact);
  const functions = new Functions(entries);
  const events = new Events(entries);
  const { name: given, register } = optionsArgument(unlessMapped(options, arguments[2]), [
    "name",
    "register",
  ]);
  const self: Contract = Object.freeze<Contract>({
    name: given === undefined ? nameIn(artifact) : stringArgument(given, "options.name"),
    abi: "abi" in artifact ? artifact.abi : artifact,
    at: (address, provider) =>
      bound(
        functions,
        new ErrorRegistry([self]),
        addressArgument(address, "address"),
        providerArgument(provider),
      ),
    encodeDeploy(args = []) {
      refuseExtra("encodeDeploy", 1, arguments);
      const code = bytecodeIn(artifact);
      if (!code)
        throw evmError(
          "ERR_INVALID_ARG_TYPE",
          "the artifact has no bytecode, as a bare ABI or an interface has none",
        );
      if (code.includes("__"))
        throw evmError("ERR_INVALID_HEX", "the bytecode has placeholders for libraries; link it first");
      const inputs = entries.find(({ kind }) => kind === "constructor")?.inputs ?? [];
      return concatenated([
        bytesOrHexArgument(`0x${code}`, "the bytecode"),
        encodeList(coderOf(inputs), structsAsArrays(inputs, args)),
      ]);
    },
    encodeCall(name, args = []) {
      refuseExtra("encodeCall", 2, arguments);
      return functions.find(stringArgument(name, "name")).encode(args);
    },
    decodeResult: (name, data, decodeOptions) =>
      decodeList(functions.find(stringArgument(name, "name")).outputs, data, decodeOptions),
    decodeLog: (log, decodeOptions, array?: unknown) =>
      events.decode(log, unlessMapped(decodeOptions, array)),
    foldEvents(receipt, address, initial, reducer) {
      const emitter = addressArgument(address, "address");
      functionArgument(reducer, "reducer");
      if (!Array.isArray(receipt?.logs))
        throw wrongType("receipt", "an object with an array of logs", receipt);
      if (!succeeded(receipt.status))
        throw evmError("ERR_REVERTED", "the transaction reverted, so it has no events");
      let state = initial;
      for (const log of receipt.logs) {
        const isOwn = emitter.equals(bytesOrHexArgument(log?.address, "log.address", 20));
        const event = isOwn ? events.decode(log, undefined) : undefined;
        if (event !== undefined) state = reducer(state, event);
      }
      return state;
    },
  });
  if (flagArgument(register, "options.register")) ErrorRegistry.shared.add(self);
  return self as Contract<AbiOf<Source>>;
}
