import { choiceArgument } from "../../checks/arguments";
import { refuseExtra } from "../../checks/extra-arguments";
import { optionsArgument } from "../../checks/options";
import { sizedIntegerArgument } from "../../values/fixed/integers";
import { stringArgument } from "../../values/text/value";
import { decodeList } from "../abi/sol-type";
import { type Address, type AddressLike, addressArgument } from "../address";
import { type Hex, toHex } from "../bytes";
import { evmError } from "../errors";
import { type Provider, quantity } from "../rpc/provider";
import type { ErrorRegistry } from "./error-registry";
import { failureOf } from "./failure";
import type { Functions } from "./functions";
import type { ArgumentsOf, FunctionName, ResultOf, StructForm } from "./infer";
import { structsAsObjects } from "./structs";

const blockTags = ["latest", "pending", "safe", "finalized", "earliest"] as const;

/** Options for `read`. */
export interface ReadOptions<Form = StructForm> {
  /** Who makes the call. */
  from?: AddressLike;
  /** A number, which may be in hex as a receipt has it, or a tag: "latest" by default. */
  block?: bigint | number | Hex | "latest" | "pending" | "safe" | "finalized" | "earliest";
  /** How to give a struct whose members all have names: "arrays" by default. */
  structs?: Form;
}

/** A contract at an address. Its functions need no receiver. */
export interface BoundContract<Abi extends readonly unknown[] = readonly unknown[]> {
  /** Where it is. */
  readonly address: Address;
  /**
   * Calls a function without a transaction. It gives the one result, an array of several, or undefined for none.
   * @throws `ERR_REVERTED`, decoded with the contract's own errors; `ERR_RPC`; `ERR_ABI_DECODE`
   */
  read<Name extends FunctionName<Abi>, Form extends StructForm = "arrays">(
    name: Name,
    args?: ArgumentsOf<Abi, Name>,
    options?: ReadOptions<Form>,
  ): Promise<ResultOf<Abi, Name, Form>>;
  /** A request for `TransactionManager`'s `send`. Spread it to add a `value` or fees. */
  request<Name extends FunctionName<Abi>>(
    name: Name,
    args?: ArgumentsOf<Abi, Name>,
  ): { to: Hex; data: Hex; errors: ErrorRegistry };
}

function blockArgument(block: bigint | number | string): string {
  if (typeof block === "string" && !/^0x[\da-f]+$/i.test(block))
    return choiceArgument(block, "options.block", blockTags);
  return quantity(
    sizedIntegerArgument(typeof block === "string" ? BigInt(block) : block, "options.block", 64),
  );
}

export function bound(
  functions: Functions,
  errors: ErrorRegistry,
  address: Address,
  provider: Provider,
): BoundContract {
  const to = address.toHex();
  return Object.freeze<BoundContract>({
    address,
    request(name, args = []) {
      refuseExtra("request", 2, arguments);
      return { to, data: toHex(functions.find(stringArgument(name, "name")).encode(args)), errors };
    },
    async read(name, args = [], options = undefined) {
      const {
        from,
        block = "latest",
        structs = "arrays",
      } = optionsArgument(options, ["from", "block", "structs"]);
      const form = choiceArgument(structs, "options.structs", ["arrays", "objects"]);
      const called = functions.find(stringArgument(name, "name"));
      const params = [
        {
          ...(from !== undefined && { from: addressArgument(from, "options.from").toHex() }),
          to,
          data: toHex(called.encode(args)),
        },
        blockArgument(block),
      ];
      let data: unknown;
      try {
        data = await provider.request({ method: "eth_call", params });
      } catch (error) {
        throw failureOf(error, [errors], "the call failed");
      }
      if (data === "0x" && called.entry.outputs.length > 0)
        throw evmError(
          "ERR_ABI_DECODE",
          `${called.signature} gave no data; there may be no contract at ${address}`,
          { offset: 0 },
        );
      const values = decodeList(called.outputs, data, undefined);
      const results = form === "objects" ? structsAsObjects(called.entry.outputs, values) : values;
      return (results.length > 1 ? results : results[0]) as never;
    },
  });
}
